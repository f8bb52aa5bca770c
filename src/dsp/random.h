/* Seeded random numbers (SplitMix64), the same on every machine. */
#pragma once

#include "dsp/maths.h"

/* Any state will do as a seed. */
struct random {
    uint64_t state;
};

uint64_t random_bits(struct random *random);

/* From 0 up to, but not including, 1. */
double random_uniform(struct random *random);

/* Complex Gaussian noise of unit power. */
float complex random_gaussian(struct random *random);

/* Real Gaussian noise of unit variance. */
double random_normal(struct random *random);
