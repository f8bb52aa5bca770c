#include "dsp/downconverter.h"

#include <stdlib.h>
#include <string.h>

/* A Blackman window this many output samples long keeps aliases 74 dB down within the passband. */
enum { LENGTH = 40, LANES = 32, SPARE_LENGTHS = 8 };

struct downconverter {
    size_t factor, taps, first, end;
    double turns, turns_per_output;
    float *cosines, *sines, *held;
    float memory[];
};

struct downconverter *downconverter_create(double rate_hz, double freq_hz, size_t factor,
                                           struct failure *failure)
{
    size_t taps = LENGTH * factor;
    struct downconverter *converter =
        allocate(1, sizeof *converter + (2 + SPARE_LENGTHS) * taps * sizeof(float), failure);
    if (!converter)
        return NULL;
    *converter = (struct downconverter){.factor = factor,
                                        .taps = taps,
                                        .end = taps / 2,
                                        .turns_per_output = freq_hz / rate_hz * (double)factor,
                                        .cosines = converter->memory,
                                        .sines = converter->memory + taps,
                                        .held = converter->memory + 2 * taps};
    for (size_t i = 0; i < taps; i++) {
        double offset = (double)i - (double)taps / 2, angle = TAU * offset / (double)taps;
        double window = 0.42 + 0.5 * cos(angle) + 0.08 * cos(2 * angle);
        double sinc = offset == 0 ? 1 / (double)factor
                                  : sin(M_PI * offset / (double)factor) / (M_PI * offset);
        float complex tap = (float)(M_SQRT2 * window * sinc) * phasor(-offset * freq_hz / rate_hz);
        converter->cosines[i] = crealf(tap);
        converter->sines[i] = cimagf(tap);
    }
    return converter;
}

void downconverter_destroy(struct downconverter *converter)
{
    free(converter);
}

VECTORIZED static float complex filter(const struct downconverter *converter)
{
    const float *samples = converter->held + converter->first;
    float reals[LANES] = {0}, imaginaries[LANES] = {0};
    for (size_t i = 0; i < converter->taps; i += LANES)
        for (size_t lane = 0; lane < LANES; lane++) {
            reals[lane] += samples[i + lane] * converter->cosines[i + lane];
            imaginaries[lane] += samples[i + lane] * converter->sines[i + lane];
        }
    float complex sum = 0;
    for (size_t lane = 0; lane < LANES; lane++)
        sum += complex_of(reals[lane], imaginaries[lane]);
    return sum;
}

size_t downconverter_push(struct downconverter *converter, const float *samples, size_t count,
                          float complex *made, bool *has_made)
{
    if (converter->first + converter->taps > SPARE_LENGTHS * converter->taps) {
        converter->end -= converter->first;
        memmove(converter->held, converter->held + converter->first,
                converter->end * sizeof(float));
        converter->first = 0;
    }
    count = MIN(count, converter->first + converter->taps - converter->end);
    memcpy(converter->held + converter->end, samples, count * sizeof *samples);
    converter->end += count;
    *has_made = converter->end == converter->first + converter->taps;
    if (*has_made) {
        *made = filter(converter) * phasor(-converter->turns);
        converter->turns = fmod(converter->turns + converter->turns_per_output, 1);
        converter->first += converter->factor;
    }
    return count;
}
