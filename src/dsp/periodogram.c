#include "dsp/periodogram.h"

#include <stdlib.h>
#include <string.h>

static const double WIDEST_BIN_HZ = 5.5, NARROWEST_BIN_HZ = 0.3;
enum { FEWEST_BINS = 400, MOST_BINS = 1 << 16 };

struct periodogram {
    struct periodogram_config config;
    struct fft *fft;
    size_t parts;  /* floats in a sample */
    size_t filled; /* floats */
    bool framed;
    float *window, *samples, *powers;
    float room[];
};

static void shape_window(struct periodogram *periodogram, size_t size)
{
    double gain =
        periodogram->config.is_complex ? 1 : 2; /* a sine is two phasors of half its size */
    const double terms[] = {0.35875, -0.48829, 0.14128, -0.01168};
    for (size_t i = 0; i < size; i++) {
        double sum = 0;
        for (size_t k = 0; k < COUNT_OF(terms); k++)
            sum += terms[k] * cos(TAU * (double)k * ((double)i + 0.5) / (double)size);
        periodogram->window[i] = (float)(gain * sum / (terms[0] * (double)size));
    }
}

struct periodogram *periodogram_create(const struct periodogram_config *config,
                                       struct failure *failure)
{
    size_t size = config->size, parts = config->is_complex ? 2 : 1;
    size_t bins = periodogram_bins(size * config->padding, config->is_complex);
    struct periodogram *periodogram =
        allocate(1, sizeof *periodogram + ((1 + parts) * size + bins) * sizeof(float), failure);
    if (!periodogram || !(periodogram->fft = fft_create(config->is_complex ? FFT_FORWARD : FFT_REAL,
                                                        size * config->padding, failure))) {
        free(periodogram);
        return NULL;
    }
    periodogram->config = *config;
    periodogram->parts = parts;
    periodogram->window = periodogram->room;
    periodogram->samples = periodogram->window + size;
    periodogram->powers = periodogram->samples + parts * size;
    shape_window(periodogram, size);
    return periodogram;
}

void periodogram_destroy(struct periodogram *periodogram)
{
    if (periodogram)
        fft_destroy(periodogram->fft);
    free(periodogram);
}

static void transform(struct periodogram *periodogram)
{
    const struct fft *fft = periodogram->fft;
    const float *samples = periodogram->samples, *window = periodogram->window;
    size_t half = fft->size / 2,
           negative_bins = periodogram_zero_bin(fft->size, periodogram->config.is_complex);
    if (periodogram->config.is_complex)
        for (size_t i = 0; i < periodogram->filled / 2; i++)
            fft->in[i] = complex_of(window[i] * samples[2 * i], window[i] * samples[2 * i + 1]);
    else
        for (size_t i = 0; i < periodogram->filled; i++)
            fft->real[i] = window[i] * samples[i];
    fft_run(fft);
    for (size_t i = 0; i < negative_bins; i++)
        periodogram->powers[i] = power_of(fft->out[fft->size - half + i]);
    for (size_t i = 0; i <= half; i++)
        periodogram->powers[negative_bins + i] = power_of(fft->out[i]);
    periodogram->config.take(periodogram->config.context, periodogram->powers);
    periodogram->framed = true;
}

void periodogram_process(struct periodogram *periodogram, const float *samples, size_t count)
{
    size_t frame = periodogram->config.size * periodogram->parts,
           hop = periodogram->config.hop * periodogram->parts;
    for (size_t taken; count > 0; samples += taken, count -= taken) {
        taken = MIN(count, frame - periodogram->filled);
        memcpy(periodogram->samples + periodogram->filled, samples, taken * sizeof *samples);
        periodogram->filled += taken;
        if (periodogram->filled == frame) {
            transform(periodogram);
            periodogram->filled -= hop;
            memmove(periodogram->samples, periodogram->samples + hop,
                    periodogram->filled * sizeof *samples);
        }
    }
}

void periodogram_finish(struct periodogram *periodogram)
{
    if (periodogram->framed)
        return;
    shape_window(periodogram, periodogram->filled / periodogram->parts);
    transform(periodogram);
}

size_t periodogram_size_for(double rate_hz, double span_hz)
{
    size_t size = 256;
    while (
        rate_hz / (double)size >
        MAX(CLAMP(span_hz / FEWEST_BINS, 2 * NARROWEST_BIN_HZ, WIDEST_BIN_HZ), span_hz / MOST_BINS))
        size *= 2;
    return size;
}
