/* Remembers who was reported, so that a service's rule on repeats is kept.
 *
 * The table is a set-associative cache, of a fixed size: a call's hash picks a set, in which a new
 * report replaces the oldest. Times are the spots' own. */
#pragma once

#include "cmd/hamspot/heard.h"

/* Several times the calls that a receiver of every band hears in an hour. */
enum { REPEAT_SETS = 1024, REPEAT_WAYS = 16 };

/* Zeroed, it lets everything pass. */
struct repeat_rule {
    double least_s;     /* between any two reports of a call */
    double unchanged_s; /* between two in the same mode, with no move */
    int move_hz;
    bool locator_is_change; /* when the earlier report had none, or another */
};

/* Starts zeroed. */
struct repeats {
    struct past_report {
        const struct mode *mode;
        double utc_s;
        int64_t hz;
        char call[CALL_SIZE], locator[LOCATOR_SIZE];
    } sets[REPEAT_SETS][REPEAT_WAYS];
};

/* Returns whether the rule lets the spot be reported, and if so remembers it. */
bool repeats_admit(struct repeats *repeats, const struct repeat_rule *rule,
                   const struct heard *spot);
