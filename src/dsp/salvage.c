#include "dsp/salvage.h"

/* What is usual is the mean of one window in every 64 ms, over about a second. */
enum { LEARNING_STRIDE = 4 * SALVAGE_WINDOW, SPECTRA_REMEMBERED = 16 };
/* A keyed tone is on for half of the time. */
static const float KEY_DOWN_OVER_MEAN = 2;

bool salvage_start(struct salvage *salvage, struct failure *failure)
{
    sine_window(salvage->window, SALVAGE_WINDOW);
    return (salvage->forward = fft_create(FFT_REAL, SALVAGE_WINDOW, failure)) &&
           (salvage->inverse = fft_create(FFT_INVERSE, SALVAGE_WINDOW, failure));
}

void salvage_stop(struct salvage *salvage)
{
    fft_destroy(salvage->forward);
    fft_destroy(salvage->inverse);
}

static const float complex *spectrum_of(const struct salvage *salvage, const float *samples)
{
    for (int i = 0; i < SALVAGE_WINDOW; i++)
        salvage->forward->real[i] = salvage->window[i] * samples[i];
    fft_run(salvage->forward);
    return salvage->forward->out;
}

void salvage_learn(struct salvage *salvage, const float *samples, size_t count)
{
    for (size_t start = 0; start + SALVAGE_WINDOW <= count; start += LEARNING_STRIDE)
        learn_powers(salvage->mean_powers, spectrum_of(salvage, samples + start), SALVAGE_BINS,
                     mean_weight(++salvage->spectra, SPECTRA_REMEMBERED));
}

/* The blanker takes a share of a whole frame or nothing, so one sample tells for each frame. */
static bool is_silent(const float *removed)
{
    return removed[0] == 0 && removed[BLANKER_FRAME] == 0;
}

/* Only positive frequencies are kept, so the real part is the output, times SALVAGE_BINS. */
static const float complex *limit(const struct salvage *salvage, const float *removed)
{
    const float complex *bins = spectrum_of(salvage, removed);
    for (int i = 1; i < SALVAGE_BINS; i++) {
        float usual = KEY_DOWN_OVER_MEAN * salvage->mean_powers[i], power = power_of(bins[i]);
        salvage->inverse->in[i] = bins[i] * (power > usual ? usual / power : 1);
    }
    fft_run(salvage->inverse);
    return salvage->inverse->out;
}

void salvage_restore(const struct salvage *salvage, const float *removed, float *samples, int count)
{
    for (int start = -BLANKER_FRAME; start < count; start += BLANKER_FRAME) {
        if (is_silent(removed + start))
            continue;
        const float complex *kept = limit(salvage, removed + start);
        for (int i = MAX(-start, 0); i < MIN(SALVAGE_WINDOW, count - start); i++)
            samples[start + i] += crealf(kept[i]) * salvage->window[i] / SALVAGE_BINS;
    }
}
