/* Everything that moves a signal's pitch, as one offset in Hz for each sample.
 *
 *   drift      r t
 *   Doppler    S x / sqrt(1 + x^2), x = r (t - t0) / S: a source that flies past in a straight
 *              line, nearest at t0, where the slope is r; S is its speed in wavelengths a second
 *   retuning   takes back, now and then, what those two have added up to
 *   warm-up    W exp(-t / T): an oscillator that settles with one thermal time constant
 *   wander     a Gaussian process whose correlation is exp(-(lag / T)^2 / 2)
 *   linewidth  white frequency noise, so the phase walks at random and the line is Lorentzian
 *   chirp      C (1 - sag): the supply's sag follows the key with one time constant */
#pragma once

#include "channel/fading.h"

/* An effect is off while its first number is 0. */
struct detuning_config {
    double offset_hz, drift_hz_per_s;
    double doppler_hz_per_s, doppler_limit_hz, doppler_nearest_s;
    double retune_every_s, retune_turn_s;
    double warm_up_hz, warm_up_s;
    double wander_rms_hz, wander_s;
    double linewidth_hz; /* between the half-power points */
    double chirp_hz, chirp_s;
};

struct detuning {
    struct detuning_config config;
    double rate_hz;
    int64_t samples;
    struct random random;
    struct fading wander;
    double sag;   /* from 0, after a long rest, to 1 */
    double turns; /* the phase from all but the offset and the drift, which have a closed form */
};

bool detunes(const struct detuning_config *config);

void detuning_start(struct detuning *detuning, const struct detuning_config *config, double rate_hz,
                    uint64_t seed);

/* The phase to add to the next sample, in turns. */
double detuning_next(struct detuning *detuning, bool key_down);
