#include "dsp/downconverter.h"

#include <stdlib.h>
#include <string.h>

/* A Blackman window this many output samples long keeps aliases 74 dB down within the passband. */
enum { LENGTH = 40, LANES = 32, SPARE_LENGTHS = 8 };

struct downconverter {
    size_t step, phases; /* it moves on by step / phases samples of audio */
    size_t taps, first, end, phase;
    double complex mixer, turn; /* rounding changes its level by a part in a million a week */
    float *held;
    float memory[]; /* each phase's cosines and sines, and then what is held */
};

static void design(struct downconverter *converter, size_t phase, double rate_hz, double freq_hz)
{
    size_t taps = converter->taps;
    double factor = (double)converter->step / (double)converter->phases;
    float *cosines = converter->memory + 2 * phase * taps, *sines = cosines + taps;
    for (size_t i = 0; i < taps; i++) {
        double offset = (double)i - (double)taps / 2 - (double)phase / (double)converter->phases;
        double angle = TAU * offset / (double)taps;
        double window = 0.42 + 0.5 * cos(angle) + 0.08 * cos(2 * angle);
        double sinc = offset == 0 ? 1 / factor : sin(M_PI * offset / factor) / (M_PI * offset);
        float complex tap = (float)(M_SQRT2 * window * sinc) * phasor(-offset * freq_hz / rate_hz);
        cosines[i] = crealf(tap);
        sines[i] = cimagf(tap);
    }
}

struct downconverter *downconverter_create(int rate_hz, double freq_hz, int new_rate_hz,
                                           struct failure *failure)
{
    size_t phases = 1;
    while (phases * (size_t)rate_hz % (size_t)new_rate_hz != 0)
        phases++;
    size_t step = phases * (size_t)rate_hz / (size_t)new_rate_hz;
    size_t taps = (LENGTH * step / phases + LANES - 1) / LANES * LANES;
    struct downconverter *converter = allocate(
        1, sizeof *converter + (2 * phases + SPARE_LENGTHS) * taps * sizeof(float), failure);
    if (!converter)
        return NULL;
    double angle = -TAU * freq_hz / new_rate_hz;
    *converter = (struct downconverter){.step = step,
                                        .phases = phases,
                                        .taps = taps,
                                        .end = taps / 2,
                                        .mixer = 1,
                                        .turn = __builtin_complex(cos(angle), sin(angle)),
                                        .held = converter->memory + 2 * phases * taps};
    for (size_t phase = 0; phase < phases; phase++)
        design(converter, phase, rate_hz, freq_hz);
    return converter;
}

void downconverter_destroy(struct downconverter *converter)
{
    free(converter);
}

VECTORIZED static float complex filter(const struct downconverter *converter)
{
    const float *samples = converter->held + converter->first;
    const float *cosines = converter->memory + 2 * converter->phase * converter->taps;
    const float *sines = cosines + converter->taps;
    float reals[LANES] = {0}, imaginaries[LANES] = {0};
    for (size_t i = 0; i < converter->taps; i += LANES)
        for (size_t lane = 0; lane < LANES; lane++) {
            reals[lane] += samples[i + lane] * cosines[i + lane];
            imaginaries[lane] += samples[i + lane] * sines[i + lane];
        }
#pragma GCC unroll 5
    for (size_t half = LANES / 2; half > 0; half /= 2)
        for (size_t lane = 0; lane < half; lane++) {
            reals[lane] += reals[half + lane];
            imaginaries[lane] += imaginaries[half + lane];
        }
    return complex_of(reals[0], imaginaries[0]);
}

static float complex make_sample(struct downconverter *converter)
{
    float complex made = filter(converter) * (float complex)converter->mixer;
    converter->mixer *= converter->turn;
    converter->phase += converter->step;
    converter->first += (unsigned)converter->phase / (unsigned)converter->phases;
    converter->phase = (unsigned)converter->phase % (unsigned)converter->phases;
    return made;
}

size_t downconverter_process(struct downconverter *converter, const float *samples, size_t count,
                             float complex *made)
{
    size_t room = SPARE_LENGTHS * converter->taps, made_count = 0;
    for (size_t taken; count > 0; samples += taken, count -= taken) {
        if (converter->end == room) {
            converter->end -= converter->first;
            memmove(converter->held, converter->held + converter->first,
                    converter->end * sizeof(float));
            converter->first = 0;
        }
        taken = MIN(count, room - converter->end);
        memcpy(converter->held + converter->end, samples, taken * sizeof *samples);
        converter->end += taken;
        while (converter->first + converter->taps <= converter->end)
            made[made_count++] = make_sample(converter);
    }
    return made_count;
}
