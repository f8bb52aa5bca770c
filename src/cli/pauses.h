/* --live: when a stream that has stopped coming has paused, as a squelched radio's does, and how
 * much time then passed unheard.
 *
 * Some sources deliver seconds of audio at once, and lose none. Such a one shows itself at its
 * first pause, by having given as much audio as time has passed, and is then waited for longer. */
#pragma once

#include "base/common.h"

struct pauses {
    double patience_s;
    bool is_paused;             /* set by the owner, when that has run out */
    double resumed_s, latest_s; /* by the monotonic clock; 0 before the first samples */
    double heard_s;             /* since the first of those */
};

/* A decoder of slots alone would lose a whole slot to a stall, so it waits for their period. That
 * is 0 for any other. */
void pauses_start(struct pauses *pauses, double slot_period_s);

/* So much audio has come now. Returns whether that ends a pause; `gap_s` is otherwise 0. */
bool pauses_hear(struct pauses *pauses, double length_s, double monotonic_s, double *gap_s);
