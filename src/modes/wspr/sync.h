/* Finds where in a window there may be transmissions, by a noncoherent search for the sync pattern.
 *
 * Each timing, frequency, drift and clock error is scored by the sum of the spectrogram's sync
 * metrics along its line. The sums are made once for each ninth of the pattern, within which drift
 * and clock error hardly matter; a line then costs 9 additions in place of 162. */
#pragma once

#include "modes/wspr/alignment.h"
#include "modes/wspr/spectrogram.h"

enum { MOST_WSPR_CANDIDATES = 100 };

/* As in an alignment. */
struct wspr_line {
    double centre, drift, clock_error;
};

/* With a wrong clock, part of a signal still fits a true one, and may do so better by chance. So
 * the best line of each kind is kept, and the figures are those of the better. */
struct wspr_candidate {
    double freq;
    struct wspr_line true_clock, wrong_clock;
    float score;     /* in standard deviations of noise */
    float agreement; /* of the pattern alone, in standard deviations of whatever is there */
    float power;     /* the mean at its frequency */
};

struct wspr_sync *wspr_sync_create(size_t per_symbol, struct failure *failure);
void wspr_sync_destroy(struct wspr_sync *sync);

/* Among starts from 1 to `last_start`, best first. A hasty search takes wider steps. */
size_t wspr_sync_find(struct wspr_sync *sync, const struct wspr_spectrogram *spectrogram,
                      double last_start, bool hasty,
                      struct wspr_candidate candidates[MOST_WSPR_CANDIDATES]);
