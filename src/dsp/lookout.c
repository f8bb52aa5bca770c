#include "dsp/lookout.h"

#include "dsp/fft.h"

#include <stdlib.h>
#include <string.h>

/* Bins are from half of this width up to it. */
static const double WIDEST_BIN_HZ = 16;
enum { LOOKS_PER_S = 4, AVERAGED_LOOKS = 4, KEPT_LOOKS = 12 };
/* Against the median of so many bins on either side. That is about -5 dB in 2500 Hz. */
static const float LEAST_HEIGHT = 60;
enum { NEARBY_BINS = 48 };

struct lookout {
    struct lookout_config config;
    struct fft *fft;
    size_t hop, count; /* of the history */
    int64_t looks;
    double sound_hz;
    float *history, *window, *powers;
};

struct lookout *lookout_create(const struct lookout_config *config, struct failure *failure)
{
    struct lookout *lookout = allocate(1, sizeof *lookout, failure);
    if (!lookout)
        return NULL;
    size_t size = 2;
    while (config->rate_hz / (double)size > WIDEST_BIN_HZ)
        size *= 2;
    *lookout = (struct lookout){.config = *config, .hop = (size_t)config->rate_hz / LOOKS_PER_S};
    if (!(lookout->fft = fft_create(FFT_REAL, size, failure)) ||
        !(lookout->history = allocate(2 * lookout->hop * KEPT_LOOKS, sizeof(float), failure)) ||
        !(lookout->window = allocate(size, sizeof(float), failure)) ||
        !(lookout->powers = allocate(size / 2, sizeof(float), failure))) {
        lookout_destroy(lookout);
        return NULL;
    }
    for (size_t i = 0; i < size; i++)
        lookout->window[i] = (float)smooth_step(2.0 * (double)MIN(i, size - i) / (double)size);
    return lookout;
}

void lookout_destroy(struct lookout *lookout)
{
    if (!lookout)
        return;
    fft_destroy(lookout->fft);
    free(lookout->history);
    free(lookout->window);
    free(lookout->powers);
    free(lookout);
}

/* It must clear both of its sides, or a filter's edge would pass. */
static bool stands_out(const float *powers, int count, int bin)
{
    for (int side = -1; side <= 1; side += 2) {
        float nearby[NEARBY_BINS];
        size_t taken = 0;
        for (int at = bin + side; at >= 0 && at < count && taken < NEARBY_BINS; at += side)
            nearby[taken++] = powers[at];
        if (taken == 0 || powers[bin] <= LEAST_HEIGHT * percentile(nearby, taken, 0.5))
            return false;
    }
    return true;
}

static void look(struct lookout *lookout)
{
    const struct fft *fft = lookout->fft;
    const float *latest = lookout->history + lookout->count - fft->size;
    double bin_hz = lookout->config.rate_hz / (double)fft->size;
    float weight = mean_weight(++lookout->looks, AVERAGED_LOOKS), *powers = lookout->powers;
    int count = (int)fft->size / 2, best = (int)lround(lookout->config.lowest_hz / bin_hz);
    for (size_t i = 0; i < fft->size; i++)
        fft->real[i] = latest[i] * lookout->window[i];
    fft_run(fft);
    for (int bin = 0; bin < count; bin++)
        powers[bin] += weight * (power_of(fft->out[bin]) + TINY_POWER - powers[bin]);
    for (int bin = best; bin < count; bin++)
        best = powers[bin] > powers[best] ? bin : best;
    if (!stands_out(powers, count, best))
        return;
    double freq_hz =
        bin_hz * (best + (double)peak_offset(logf(powers[best - 1]), logf(powers[best]),
                                             logf(powers[best + 1])));
    if (freq_hz < lookout->config.from_hz || freq_hz > lookout->config.to_hz)
        lookout->sound_hz = freq_hz;
}

size_t lookout_push(struct lookout *lookout, const float *samples, size_t count)
{
    size_t kept = lookout->hop * KEPT_LOOKS;
    if (lookout->count == 2 * kept)
        memcpy(lookout->history, lookout->history + (lookout->count = kept), kept * sizeof(float));
    size_t taken = MIN(count, lookout->hop - lookout->count % lookout->hop);
    memcpy(lookout->history + lookout->count, samples, taken * sizeof *samples);
    lookout->count += taken;
    if (taken > 0 && lookout->count % lookout->hop == 0)
        look(lookout);
    return taken;
}

double lookout_sound_hz(const struct lookout *lookout)
{
    return lookout->sound_hz;
}

const float *lookout_history(const struct lookout *lookout, size_t *count)
{
    *count = lookout->count;
    return lookout->history;
}
