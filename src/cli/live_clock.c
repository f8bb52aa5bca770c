#include "cli/live_clock.h"

#include "base/utc.h"

#include <math.h>

/* The length of a stretch, and how closely two in a row must agree. */
static const double STRETCH_S = 20, STEADY_S = 1;

struct live_clock live_clock_start(void)
{
    double now_s = utc_now_s();
    return (struct live_clock){.start_utc_s = now_s, .earliest_s = INFINITY, .last_best_s = now_s};
}

bool live_clock_read(struct live_clock *clock, double heard_s)
{
    clock->earliest_s = MIN(clock->earliest_s, utc_now_s() - heard_s);
    if (heard_s < clock->read_s + STRETCH_S)
        return false;
    bool steady = fabs(clock->earliest_s - clock->last_best_s) < STEADY_S;
    *clock = (struct live_clock){steady ? clock->earliest_s : clock->start_utc_s, heard_s, INFINITY,
                                 clock->earliest_s};
    return steady;
}
