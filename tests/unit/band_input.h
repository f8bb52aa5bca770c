/* A band that has heard a made-up input. */
#pragma once

#include "unit.h"

#include "dsp/band.h"
#include "dsp/random.h"

/* Tones, whose frequencies all move alike, in white noise. */
struct scene {
    struct band_config band;
    double length_s;
    struct {
        double freq_hz, power;
    } tones[200];
    double rate_hz_per_s, step_s, step_hz;
    double noise_density;
    uint64_t seed;
};

static inline float complex scene_sample(const struct scene *scene, double time_s)
{
    double moved = scene->rate_hz_per_s * time_s * time_s / 2 +
                   scene->step_hz * MAX(time_s - scene->step_s, 0);
    float complex sum = 0;
    for (size_t i = 0; i < COUNT_OF(scene->tones) && scene->tones[i].power > 0; i++)
        sum +=
            (float)sqrt(scene->tones[i].power) * phasor(scene->tones[i].freq_hz * time_s + moved);
    return sum;
}

static inline struct band *band_of(const struct scene *scene)
{
    struct failure failure;
    struct band *band = band_create(&scene->band, &failure);
    ck_assert_ptr_nonnull(band);
    struct random random = {scene->seed};
    double rate_hz = scene->band.rate_hz;
    float noise = (float)sqrt(scene->noise_density * rate_hz / (scene->band.is_complex ? 1 : 2));
    for (long i = 0; i < lround(scene->length_s * rate_hz); i++) {
        float complex sample =
            scene_sample(scene, (double)i / rate_hz) + noise * random_gaussian(&random);
        if (scene->band.is_complex)
            band_push(band, (float[]){crealf(sample), cimagf(sample)}, 2);
        else
            band_push(band, (float[]){(float)M_SQRT2 * crealf(sample)}, 1);
    }
    return band;
}
