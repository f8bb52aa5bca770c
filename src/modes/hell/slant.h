/* Finds a Hell sender's column clock, from the way that ink keeps to some rows and avoids others.
 */
#pragma once

#include "modes/hell/hell.h"

struct hell_clock {
    double period; /* of a column, in samples */
    double start;  /* the first sample at which one begins */
};

/* `amplitudes` are at HELL_BASEBAND_HZ, and reach back `before` samples too. */
struct hell_clock hell_find_clock(const float *amplitudes, size_t before, size_t count);
