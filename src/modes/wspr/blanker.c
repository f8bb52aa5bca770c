#include "modes/wspr/blanker.h"

#include <string.h>

/* The spectra overlap by half, and each sets the weight of its middle half. */
enum { CELLS_PER_SYMBOL = 2 * BLANKER_FFTS_PER_SYMBOL, CELLS = WINDOW_SYMBOLS * CELLS_PER_SYMBOL };
enum { LONGEST_FFT = 256 };
/* A level that lasts half this long, 1.4 s, is a change of gain and no crash. */
enum { GAIN_CELLS = 4 * CELLS_PER_SYMBOL };
/* The log of a noise power has a deviation of 1.28, and a spectrum holds some 17 independent ones,
 * so the log of a level has 0.31. These ratios are 3 deviations for one cell, and over 4 for the
 * median, so that steady noise is left alone. */
static const float CRASH_RATIO = 2.5F, GAIN_RATIO = 1.4F;
/* 40 dB: what is quieter still is a muted receiver, and is not worth raising. */
static const float LOWEST_GAIN = 1e-4F;

/* 0 where there is digital silence. */
static void measure_levels(const struct fft *fft, const float complex *samples, float levels[CELLS])
{
    float hann[LONGEST_FFT];
    size_t hop = fft->size / 2;
    for (size_t i = 0; i < fft->size; i++)
        hann[i] = (float)smooth_step(1 - fabs(((double)i + 0.5) / (double)hop - 1));
    for (size_t cell = 1; cell + 1 < CELLS; cell++) {
        const float complex *frame = samples + cell * hop - hop / 2;
        double logs = 0;
        for (size_t i = 0; i < fft->size; i++)
            fft->in[i] = hann[i] * frame[i];
        fft_run(fft);
        for (size_t bin = 0; bin < fft->size; bin += 8) {
            double product = 1;
            for (size_t i = bin; i < bin + 8; i++)
                product *= power_of(fft->out[i]) + TINY_POWER;
            logs += log(product);
        }
        levels[cell] = frame[hop] == 0 ? 0 : (float)exp(logs / (double)fft->size);
    }
    levels[0] = levels[1];
    levels[CELLS - 1] = levels[CELLS - 2];
}

static float median_heard(const float *levels, size_t count)
{
    float heard[CELLS];
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        heard[kept] = levels[i];
        kept += levels[i] > 0;
    }
    return kept ? percentile(heard, kept, 0.5) : TINY_POWER;
}

void wspr_blank(const struct fft *fft, const struct wspr_window *window,
                struct wspr_window *blanked)
{
    float levels[CELLS], gain = 1;
    float complex *samples = blanked->samples;
    size_t hop = fft->size / 2;
    measure_levels(fft, window->samples, levels);
    float usual = median_heard(levels, CELLS);
    for (size_t cell = 0; cell < CELLS; cell++) {
        if (cell % (CELLS_PER_SYMBOL / 2) == 0) {
            size_t first = MIN(MAX(cell, GAIN_CELLS / 2) - GAIN_CELLS / 2, CELLS - GAIN_CELLS);
            gain = MAX(median_heard(levels + first, GAIN_CELLS) / usual, LOWEST_GAIN);
            gain = MAX(gain, 1 / gain) > GAIN_RATIO ? gain : 1;
        }
        float excess = levels[cell] / (usual * gain);
        float weight = (excess > CRASH_RATIO ? 1 / excess : 1) / sqrtf(gain);
        for (size_t i = cell * hop; i < (cell + 1) * hop; i++)
            samples[i] = weight * window->samples[i];
    }
    *blanked = *window;
    blanked->samples = samples;
}
