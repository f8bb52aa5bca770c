#include "cli/pauses.h"

#include <math.h>

/* sox delivers a second at a time, at 8000 Hz. */
static const double USUAL_PATIENCE_S = 1.5;
/* Deliveries are taken to be regular to within this share of the wait between them. */
static const double MOST_JITTER = 0.25;

void pauses_start(struct pauses *pauses, double slot_period_s)
{
    *pauses = (struct pauses){.patience_s = MAX(USUAL_PATIENCE_S, slot_period_s)};
}

bool pauses_hear(struct pauses *pauses, double length_s, double monotonic_s, double *gap_s)
{
    bool was_paused = pauses->is_paused;
    double waited_s = monotonic_s - pauses->latest_s;
    bool has_kept_up =
        fabs(monotonic_s - pauses->resumed_s - pauses->heard_s) < MOST_JITTER * waited_s;
    if (was_paused && has_kept_up)
        pauses->patience_s = (1 + 2 * MOST_JITTER) * waited_s;
    *gap_s = was_paused && !has_kept_up ? MAX(waited_s - length_s, 0) : 0;
    if (was_paused || pauses->resumed_s == 0) {
        pauses->resumed_s = monotonic_s;
        pauses->heard_s = 0;
    }
    pauses->is_paused = false;
    pauses->latest_s = monotonic_s;
    pauses->heard_s += length_s;
    return was_paused;
}
