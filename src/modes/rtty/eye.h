/* Whether a sighting is keyed between two given tones at a given rate, whatever its framing.
 *
 * The ticks are taken eight bits at a time, at the timing that gives those the most power. The eye
 * is open where the stronger tone stands well over the residue, and both tones occur. The best such
 * stretch is found by a cumulative sum, and also shows how far each tone is off tune. */
#pragma once

#include "modes/receiver.h"
#include "modes/rtty/ticks.h"

/* Of the longest look: 2.5 s at the highest rate. */
enum { EYE_TICKS = 20 * MOST_BLOCK_TICKS };
/* Most sounds are no signal, and show it in so many. */
enum { GLANCE_TICKS = 160 * BIT_TICKS };

struct eye {
    struct fsk_tuning tuning;
    bool is_open;
    float on, off;     /* mean powers, where it is */
    float repeating;   /* the share of its keying that a buzz would explain */
    float excess;      /* of the residue, over what the noise and a real signal leave */
    size_t first, end; /* the ticks where it is */
    size_t busiest;    /* where its most keyed GLANCE_TICKS begin */
    size_t count;
    struct fsk_tick ticks[EYE_TICKS];
};

/* An open eye has the tuning as it was corrected. */
void look_at_eye(const struct sighting *sighting, const struct fsk_tuning *tuning, struct eye *eye);
