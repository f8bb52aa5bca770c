/* Static crashes: bursts of white noise that come as a Poisson process and die away exponentially.
 * Their strengths are log-normal, as from storms at many distances. */
#pragma once

#include "dsp/random.h"

struct lightning {
    struct random random;
    double chance, decay; /* in each sample */
    double power;
};

void lightning_start(struct lightning *lightning, double crashes_per_s, double rate_hz,
                     uint64_t seed);

/* The median crash starts with unit power. */
float lightning_next(struct lightning *lightning);
float complex lightning_next_iq(struct lightning *lightning);
