/* Finds where in a window there may be transmissions, with no regard to phase.
 *
 * The sync pattern leaves each symbol two of the four tones. Every start, frequency and drift is
 * scored by the power in those two, less some of the power in the other two. */
#pragma once

#include "modes/wspr/window.h"

enum { MOST_WSPR_CANDIDATES = 100 };

struct wspr_candidate {
    struct wspr_place place;
    float score;     /* in standard deviations of noise */
    float agreement; /* of the pattern alone, in standard deviations of whatever is there */
    float power;     /* the mean at its frequency */
};

struct wspr_sync *wspr_sync_create(size_t per_symbol, struct failure *failure);
void wspr_sync_destroy(struct wspr_sync *sync);

/* Makes the spectrogram that the next two use. */
void wspr_sync_look(struct wspr_sync *sync, const struct wspr_window *window);

/* The power of the noise in one symbol's correlation with a tone, taken as a mean. */
float wspr_sync_noise(const struct wspr_sync *sync, double freq);

/* Among starts from 1 to `last_start`, best first. A hasty search tries a sixth of the places. */
size_t wspr_sync_find(struct wspr_sync *sync, double last_start, bool hasty,
                      struct wspr_candidate candidates[MOST_WSPR_CANDIDATES]);
