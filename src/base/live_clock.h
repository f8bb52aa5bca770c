/* When each part of a live input was heard, by the computer's clock.
 *
 * The clock less the length of the input so far is when the input seems to have begun. Samples are
 * never early, but may wait in a pipe, so the least such reading in a stretch of a second is the
 * true one. A stretch lasts until the decoder has caught up. Lost samples, a slow sample clock or a
 * clock that is set each move that start from then on, and what was heard before keeps its time. */
#pragma once

#include "base/common.h"

/* At one step a second, they reach back beyond the longest slot. */
enum { LIVE_CLOCK_STEPS = 256 };

struct live_clock {
    struct clock_step {
        double from_s; /* into the input */
        double start_utc_s;
    } steps[LIVE_CLOCK_STEPS], stretch; /* a ring, and the one that is being measured */
    size_t count;
    double stretch_began_s; /* by the monotonic clock */
    bool has_caught_up;
    double heard_s;
    double lost_s; /* how far the input has fallen behind, beyond any sample clock's error */
};

void live_clock_start(struct live_clock *clock, double utc_s);

/* So much of the input has come by now. `was_awaited` if its latest part was not there when the
 * decoder was ready for it. Returns whether the start has moved. */
bool live_clock_read(struct live_clock *clock, double heard_s, bool was_awaited, double utc_s,
                     double monotonic_s);

/* When the input would have begun, if it had all been as it was at this time in it. */
double live_clock_start_utc_s(const struct live_clock *clock, double time_s);
