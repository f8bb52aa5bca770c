#include "cli/front_end.h"

#include "audio/resampler.h"
#include "cli/messages.h"
#include "dsp/ddc.h"

#include <unistd.h>

/* The resampler is flat to this share of its rate. */
static const double PASSBAND = 0.45;
/* A software radio's noise lies far below the 16 bits for which the receivers' floors are set. */
static const float IQ_GAIN_DB = 40;
/* A band may take this share of the computer's memory. */
static const double MEMORY_SHARE = 0.6;

static void hand_over(struct front_end *front_end, const float *samples, size_t count)
{
    size_t step = band_step(&front_end->band);
    for (size_t length; count > 0; samples += length, count -= length) {
        length = MIN(count, step - front_end->filled);
        front_end->filled = (front_end->filled + length) % step;
        front_end->config.take(front_end->config.context, samples, length);
    }
}

/* A count of 0 ends the input. */
static void resample(struct front_end *front_end, const float *samples, size_t count)
{
    struct failure failure;
    if (front_end->resampler &&
        !(samples = resampler_process(front_end->resampler, samples, count, &count, &failure)))
        die("%s", failure.text);
    hand_over(front_end, samples, count);
}

static void take_converted(void *context, const float *samples, size_t count)
{
    if (count > 0)
        resample(context, samples, count);
}

/* Some multiple of the band's unit, not below `rate_hz`, for which FFTs are quick. */
static int smooth_rate_hz(double rate_hz)
{
    for (int units = (int)ceil(rate_hz / BAND_RATE_UNIT_HZ);; units++) {
        int rest = units;
        for (int factor = 2; factor <= 7; factor++)
            while (rest % factor == 0)
                rest /= factor;
        if (rest == 1)
            return units * BAND_RATE_UNIT_HZ;
    }
}

static struct band_config audio_band(const struct front_end_config *config)
{
    struct band_config band = config->usual;
    if (config->to_hz <= band.high_hz)
        return band;
    band.low_hz = MAX(config->from_hz - config->drift_hz, band.low_hz);
    band.high_hz = MIN(config->to_hz + config->drift_hz, config->reception->passband.high_hz);
    band.rate_hz = smooth_rate_hz(MIN(band.high_hz / PASSBAND, config->info->rate_hz));
    return band;
}

/* Returns the rate of what it gives. */
static double start_ddc(struct front_end *front_end)
{
    const struct front_end_config *config = &front_end->config;
    const struct passband *passband = &config->reception->passband;
    struct failure failure;
    struct ddc_config wanted = {config->reception->floats_per_s / 2,
                                (passband->low_hz + passband->high_hz) / 2,
                                MAX(config->from_hz - config->drift_hz, passband->low_hz),
                                MIN(config->to_hz + config->drift_hz, passband->high_hz),
                                take_converted,
                                front_end};
    front_end->ddc = or_die(ddc_create(&wanted, &failure), &failure);
    double rate_hz = ddc_rate_hz(front_end->ddc);
    front_end->band = (struct band_config){.rate_hz = smooth_rate_hz(rate_hz),
                                           .is_complex = true,
                                           .low_hz = wanted.from_hz,
                                           .high_hz = wanted.to_hz,
                                           .centre_hz = ddc_centre_hz(front_end->ddc),
                                           .gain_db = IQ_GAIN_DB};
    return rate_hz;
}

bool front_end_start(struct front_end *front_end, const struct front_end_config *config,
                     struct failure *failure)
{
    *front_end = (struct front_end){.config = *config};
    const struct band_config *band = &front_end->band;
    double rate_hz = config->reception->floats_per_s;
    if (config->info->is_iq)
        rate_hz = start_ddc(front_end);
    else
        front_end->band = audio_band(config);
    double memory = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    if (band_bytes(band) > MEMORY_SHARE * MIN(memory, (double)SSIZE_MAX)) {
        front_end_stop(front_end);
        return fail(failure,
                    "a span of %.0f kHz needs %.0f MB, which is too much for this computer; ask "
                    "for a narrower one with --from and --to",
                    (band->high_hz - band->low_hz) / 1e3, band_bytes(band) / 1e6);
    }
    if (rate_hz != band->rate_hz)
        front_end->resampler = or_die((band->is_complex ? iq_resampler_create : resampler_create)(
                                          rate_hz, band->rate_hz, failure),
                                      failure);
    return true;
}

void front_end_hear(struct front_end *front_end, const float *samples, size_t count)
{
    if (front_end->ddc)
        ddc_process(front_end->ddc, samples, count);
    else
        take_converted(front_end, samples, count);
}

void front_end_finish(struct front_end *front_end)
{
    if (front_end->ddc)
        ddc_finish(front_end->ddc);
    resample(front_end, NULL, 0);
}

void front_end_stop(struct front_end *front_end)
{
    ddc_destroy(front_end->ddc);
    resampler_destroy(front_end->resampler);
    front_end->ddc = NULL;
    front_end->resampler = NULL;
}
