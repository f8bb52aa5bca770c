/* Takes a decoded transmission out of a window, so that what lay under it can be heard. */
#pragma once

#include "modes/wspr/window.h"

/* Also corrects `place`, now that the symbols are known. Returns the power that was there: the
 * signal's, and the noise in one symbol. */
float wspr_subtract(struct wspr_window *window, const uint8_t symbols[WSPR_SYMBOLS],
                    struct wspr_place *place);
