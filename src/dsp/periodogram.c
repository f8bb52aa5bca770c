#include "dsp/periodogram.h"

#include <stdlib.h>
#include <string.h>

static const double WIDEST_BIN_HZ = 5.5, NARROWEST_BIN_HZ = 0.3;
enum { FEWEST_BINS = 400 };

struct periodogram {
    struct periodogram_config config;
    struct fft *fft;
    size_t filled;
    bool framed;
    float *window, *samples, *powers;
    float room[];
};

static void shape_window(float *window, size_t size)
{
    const double terms[] = {0.35875, -0.48829, 0.14128, -0.01168};
    for (size_t i = 0; i < size; i++) {
        double sum = 0;
        for (size_t k = 0; k < COUNT_OF(terms); k++)
            sum += terms[k] * cos(TAU * (double)k * ((double)i + 0.5) / (double)size);
        window[i] = (float)(2 * sum / (terms[0] * (double)size));
    }
}

struct periodogram *periodogram_create(const struct periodogram_config *config,
                                       struct failure *failure)
{
    size_t size = config->size, bins = size * config->padding / 2 + 1;
    struct periodogram *periodogram =
        allocate(1, sizeof *periodogram + (2 * size + bins) * sizeof(float), failure);
    if (!periodogram ||
        !(periodogram->fft = fft_create(FFT_REAL, size * config->padding, failure))) {
        free(periodogram);
        return NULL;
    }
    periodogram->config = *config;
    periodogram->window = periodogram->room;
    periodogram->samples = periodogram->window + size;
    periodogram->powers = periodogram->samples + size;
    shape_window(periodogram->window, size);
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
    for (size_t i = 0; i < periodogram->filled; i++)
        fft->real[i] = periodogram->window[i] * periodogram->samples[i];
    fft_run(fft);
    for (size_t i = 0; i <= fft->size / 2; i++)
        periodogram->powers[i] = power_of(fft->out[i]);
    periodogram->config.take(periodogram->config.context, periodogram->powers);
    periodogram->framed = true;
}

void periodogram_process(struct periodogram *periodogram, const float *samples, size_t count)
{
    const struct periodogram_config *config = &periodogram->config;
    for (size_t taken; count > 0; samples += taken, count -= taken) {
        taken = MIN(count, config->size - periodogram->filled);
        memcpy(periodogram->samples + periodogram->filled, samples, taken * sizeof *samples);
        periodogram->filled += taken;
        if (periodogram->filled == config->size) {
            transform(periodogram);
            periodogram->filled -= config->hop;
            memmove(periodogram->samples, periodogram->samples + config->hop,
                    periodogram->filled * sizeof *samples);
        }
    }
}

void periodogram_finish(struct periodogram *periodogram)
{
    if (periodogram->framed)
        return;
    shape_window(periodogram->window, periodogram->filled);
    transform(periodogram);
}

size_t periodogram_size_for(int rate_hz, double span_hz)
{
    size_t size = 256;
    while (rate_hz / (double)size >
           CLAMP(span_hz / FEWEST_BINS, 2 * NARROWEST_BIN_HZ, WIDEST_BIN_HZ))
        size *= 2;
    return size;
}
