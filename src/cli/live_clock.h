/* --live: when the input began, by the computer's clock.
 *
 * The clock is read against the input over stretches of some seconds. Samples are never early, so
 * the reading at which they seem least late is the true one. It counts if the one before agrees.
 * That follows a fast or slow sample clock, and samples that were lost. */
#pragma once

#include "base/common.h"

struct live_clock {
    double start_utc_s;
    double read_s;                  /* into the input, when the last stretch ended */
    double earliest_s, last_best_s; /* the best start in this stretch, and in that one */
};

struct live_clock live_clock_start(void);

/* So much of the input has come by now. Returns whether the start has been reckoned again. */
bool live_clock_read(struct live_clock *clock, double heard_s);
