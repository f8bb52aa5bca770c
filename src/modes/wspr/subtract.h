/* Takes a decoded transmission out of a window, so that what lay under it can be heard.
 *
 * With the symbols known, the modulation is wiped off, which leaves the path's gain in noise. The
 * gain is low-pass filtered, and the signal is made again with it. A wider filter leaves less of
 * the signal, but takes away more of whatever else is there. The cut-off with the least expected
 * error is the one that maximises the sum of P - 2 N over its band, for a periodogram P and a noise
 * floor N (Mallows's criterion). The same sum judges each correction to the alignment. */
#pragma once

#include "modes/wspr/alignment.h"

struct wspr_subtractor *wspr_subtractor_create(struct failure *failure);
void wspr_subtractor_destroy(struct wspr_subtractor *subtractor);

/* Also corrects `alignment`. */
void wspr_subtract(struct wspr_subtractor *subtractor, struct wspr_window *window,
                   const uint8_t symbols[WSPR_SYMBOLS], struct wspr_alignment *alignment);

/* The transmission's mean power while it was heard. */
float wspr_signal_power(struct wspr_subtractor *subtractor, const struct wspr_window *window,
                        const uint8_t symbols[WSPR_SYMBOLS],
                        const struct wspr_alignment *alignment);
