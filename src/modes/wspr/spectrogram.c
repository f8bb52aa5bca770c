#include "modes/wspr/spectrogram.h"

#include <stdlib.h>
#include <string.h>

/* Noise passes this power in one cell of 150. Above it, a cell counts by its fourth root, so that a
 * burst cannot decide. */
static const float KNEE = 5;
/* The noise is that of the quieter bins within 60 Hz: ten signals' width, but narrow enough to
 * follow a receiver's passband. Up to 70% of them may be busy. */
enum { NOISE_RANGE_BINS = 80, NOISE_STEP_BINS = 16 };
static const double QUIET_SHARE = 0.3;
/* A bin whose quiet moments are this much above the noise holds a carrier. That is 4 deviations of
 * such a quantile of 188 powers. */
static const float CARRIER_RATIO = 1.6F;

struct wspr_spectrogram *wspr_spectrogram_create(size_t per_symbol, struct failure *failure)
{
    size_t size = BINS_PER_TONE * per_symbol;
    struct wspr_spectrogram *spectrogram = allocate(1, sizeof *spectrogram, failure);
    if (spectrogram && (spectrogram->fft = fft_create(FFT_FORWARD, size, failure)) &&
        (spectrogram->powers = allocate(3 * SPECTROGRAM_ROWS * size, sizeof(float), failure))) {
        spectrogram->metrics[0] = spectrogram->powers + SPECTROGRAM_ROWS * size;
        spectrogram->metrics[1] = spectrogram->metrics[0] + SPECTROGRAM_ROWS * size;
        return spectrogram;
    }
    wspr_spectrogram_destroy(spectrogram);
    return NULL;
}

void wspr_spectrogram_destroy(struct wspr_spectrogram *spectrogram)
{
    if (spectrogram) {
        fft_destroy(spectrogram->fft);
        free(spectrogram->powers);
    }
    free(spectrogram);
}

static void measure_powers(struct wspr_spectrogram *spectrogram, const struct wspr_window *window)
{
    const struct fft *fft = spectrogram->fft;
    int half = spectrogram->range_bins + MARGIN_BINS;
    float scale = 1 / (float)(window->per_symbol * window->per_symbol);
    for (int row = spectrogram->first_row; row < spectrogram->end_row; row++) {
        float *powers = spectrogram->powers + row * spectrogram->bins;
        memcpy(fft->in, window->samples + (size_t)row * window->per_symbol / ROWS_PER_SYMBOL,
               window->per_symbol * sizeof *fft->in);
        fft_run(fft);
        for (int bin = 0; bin < half; bin++)
            powers[bin] = scale * power_of(fft->out[(int)fft->size - half + bin]);
        for (int bin = half; bin < spectrogram->bins; bin++)
            powers[bin] = scale * power_of(fft->out[bin - half]);
    }
}

/* The 30% point of the means lies 0.52 deviations low. A mean over n symbols of these overlapping
 * rows has a variance of 0.69 / n. */
static void measure_noise(struct wspr_spectrogram *spectrogram)
{
    float *means = memset(spectrogram->means, 0, sizeof spectrogram->means),
          nearby[2 * NOISE_RANGE_BINS];
    int rows = spectrogram->end_row - spectrogram->first_row;
    for (int row = spectrogram->first_row; row < spectrogram->end_row; row++)
        for (int bin = 0; bin < spectrogram->bins; bin++)
            means[bin] += spectrogram->powers[row * spectrogram->bins + bin] / (float)rows;
    float bias = 1 - 0.52F * sqrtf(0.69F * ROWS_PER_SYMBOL / (float)MAX(rows, ROWS_PER_SYMBOL));
    for (int bin = 0; bin < spectrogram->bins; bin += NOISE_STEP_BINS) {
        int count = MIN(2 * NOISE_RANGE_BINS, spectrogram->bins);
        int first = CLAMP(bin - NOISE_RANGE_BINS, 0, spectrogram->bins - count);
        memcpy(nearby, means + first, (size_t)count * sizeof *nearby);
        float noise = percentile(nearby, (size_t)count, QUIET_SHARE) / bias + TINY_POWER;
        for (int i = bin; i < MIN(bin + NOISE_STEP_BINS, spectrogram->bins); i++)
            spectrogram->noises[i] = noise;
    }
}

/* A tone of WSPR is on for a quarter of the time, so its quiet moments hold only noise. Noise power
 * is exponential, and has its quantile q at -ln(1 - q). */
static float floor_of(const struct wspr_spectrogram *spectrogram, int bin)
{
    float column[WINDOW_SYMBOLS], noise = spectrogram->noises[bin];
    size_t count = 0;
    if (spectrogram->means[bin] <= CARRIER_RATIO * noise)
        return noise;
    for (int row = spectrogram->first_row; row < spectrogram->end_row; row += ROWS_PER_SYMBOL)
        column[count++] = spectrogram->powers[row * spectrogram->bins + bin];
    float quiet = percentile(column, count, QUIET_SHARE) / (float)-log(1 - QUIET_SHARE);
    return quiet > CARRIER_RATIO * noise ? quiet : noise;
}

VECTORIZED static void weigh_row(float *restrict powers, const float *restrict scales, int bins,
                                 float *restrict even, float *restrict odd)
{
    for (int bin = 0; bin < bins; bin++) {
        float power = powers[bin] * scales[bin];
        powers[bin] = MIN(power, KNEE * sqrtf(sqrtf(power / KNEE)));
    }
    /* The tones lie 1 and 3 bins to either side. */
    for (int bin = 3; bin < bins - 3; bin++) {
        float lower = powers[bin - 3] + powers[bin + 1] - 2,
              upper = powers[bin - 1] + powers[bin + 3] - 2;
        even[bin] = lower - OTHER_TONES_SHARE * upper;
        odd[bin] = upper - OTHER_TONES_SHARE * lower;
    }
}

void wspr_spectrogram_take(struct wspr_spectrogram *spectrogram, const struct wspr_window *window)
{
    float scales[MOST_BINS] = {0};
    spectrogram->range_bins = (int)ceil(window->search_range * BINS_PER_TONE);
    spectrogram->bins = 2 * (spectrogram->range_bins + MARGIN_BINS) + 1;
    spectrogram->first_row =
        CLAMP((int)ceil(window->heard_from * ROWS_PER_SYMBOL), 0, SPECTROGRAM_ROWS);
    spectrogram->end_row = CLAMP((int)((window->heard_to - 1) * ROWS_PER_SYMBOL),
                                 spectrogram->first_row, SPECTROGRAM_ROWS);
    measure_powers(spectrogram, window);
    measure_noise(spectrogram);
    for (int bin = 0; bin < spectrogram->bins; bin++) {
        spectrogram->floors[bin] = floor_of(spectrogram, bin);
        scales[bin] = 1 / spectrogram->floors[bin];
    }
    for (int row = 0; row < SPECTROGRAM_ROWS; row++) {
        int at = row * spectrogram->bins;
        for (int bin = 0; bin < spectrogram->bins &&
                          (row < spectrogram->first_row || row >= spectrogram->end_row);
             bin++)
            spectrogram->powers[at + bin] = spectrogram->floors[bin];
        weigh_row(spectrogram->powers + at, scales, spectrogram->bins, spectrogram->metrics[0] + at,
                  spectrogram->metrics[1] + at);
    }
}

float wspr_noise_at(const struct wspr_spectrogram *spectrogram, double freq)
{
    long bin = lround(freq * BINS_PER_TONE) + spectrogram->range_bins + MARGIN_BINS;
    return spectrogram->noises[CLAMP(bin, 0, spectrogram->bins - 1)];
}

bool wspr_is_carrier(const struct wspr_spectrogram *spectrogram, int bin)
{
    /* A carrier's sidelobes peak every second bin, each lower than the one before. */
    const float *means = spectrogram->means + bin;
    for (int other = 1; other <= 2 * BINS_PER_TONE; other++)
        if (means[-other] >= *means || means[other] > *means)
            return false;
    /* A line has fallen by 13 dB at its first sidelobe, 3 bins away; a wider sound has not. */
    float noise = spectrogram->noises[bin], beside = (means[-3] + means[3]) / 2;
    return spectrogram->floors[bin] > noise && *means - noise > 4 * (beside - noise);
}
