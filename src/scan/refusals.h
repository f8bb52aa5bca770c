/* Spends a sector's time where a signal is likeliest, by remembering what was lately refused.
 *
 * Judging a strong sound takes as long as copying a signal for a minute, and a band of speech or of
 * other modes offers dozens at every look. So once refusals come faster than a few signals would
 * explain, a sound must last longer before it is judged, and one that was refused is backed off
 * from exponentially. That delays a signal among them, but its receiver still starts from its
 * beginning. */
#pragma once

#include "scan/finder.h"

/* Starts zeroed. */
struct refusals {
    float load; /* how many there have lately been */
    struct refusal {
        double freq_hz;
        float density;
        int64_t first_block, block; /* when the sound began, and when it was last refused */
        int64_t end_block;          /* when it ended; 0 if it had not */
    } recent[MAX_PEAKS];
};

/* After each block. */
void refusals_step(struct refusals *refusals);

void refusals_note(struct refusals *refusals, const struct peak *peak,
                   const struct sighting *sighting);

/* Whether a peak is not worth examining again yet. */
bool refusals_defer(const struct refusals *refusals, const struct peak *peak, int64_t block);

/* For how many blocks a sound must have lasted. */
int64_t refusals_least_blocks(const struct refusals *refusals);

/* Whether it has ended, and was refused whole. */
bool refusals_hold(const struct refusals *refusals, const struct sighting *sighting);
