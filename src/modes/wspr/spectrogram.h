/* A window's spectrogram through filters matched to one symbol, and the noise at each frequency.
 *
 * The sync pattern leaves each symbol two of the four tones. So each cell also gets a sync metric
 * for either sync bit: the power in the two tones that it allows, less some of that in the other
 * two, in units of the noise and with a mean of 0 on noise. */
#pragma once

#include "modes/wspr/window.h"

/* On this grid a signal loses at most 0.9 dB by its frequency, and 0.5 dB by its timing. */
enum { BINS_PER_TONE = 2, ROWS_PER_SYMBOL = 4 };
enum { SPECTROGRAM_ROWS = (WINDOW_SYMBOLS - 1) * ROWS_PER_SYMBOL, MOST_BINS = 2048 };
/* Beyond the search range, for the tones and the drift. */
enum { MARGIN_BINS = 10 };
/* Taking away all of the other tones' power would cost 3 dB; with none, any carrier would score.
 * Half costs 1 dB. */
#define OTHER_TONES_SHARE 0.5F

struct wspr_spectrogram {
    struct fft *fft;
    int range_bins, bins;   /* bin 0 is `range_bins + MARGIN_BINS` below the middle */
    int first_row, end_row; /* of those that were heard */
    float means[MOST_BINS], noises[MOST_BINS];
    float floors[MOST_BINS];    /* the noise, or the power of a carrier that is always there */
    float *powers, *metrics[2]; /* by row and bin */
};

struct wspr_spectrogram *wspr_spectrogram_create(size_t per_symbol, struct failure *failure);
void wspr_spectrogram_destroy(struct wspr_spectrogram *spectrogram);

void wspr_spectrogram_take(struct wspr_spectrogram *spectrogram, const struct wspr_window *window);

/* The power of the noise in one symbol's correlation with a tone, taken as a mean. */
float wspr_noise_at(const struct wspr_spectrogram *spectrogram, double freq);

static inline double wspr_bin_freq(const struct wspr_spectrogram *spectrogram, int bin)
{
    return (double)(bin - spectrogram->range_bins - MARGIN_BINS) / BINS_PER_TONE;
}

/* Whether a carrier peaks in this bin, which is outside the margins. */
bool wspr_is_carrier(const struct wspr_spectrogram *spectrogram, int bin);
