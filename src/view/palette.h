/* The waterfall's colours: from night blue through teal and green to pale yellow, with lightness
 * rising evenly (in Oklab), so that equal steps in dB look equal and survive a grey print. */
#pragma once

#include "base/common.h"

struct colour {
    uint8_t red, green, blue;
};

/* `share` runs from 0 to 1. */
struct colour palette_colour(float share);

/* The same among a terminal's 256 or 8 colours. */
int16_t palette_terminal_colour(float share, int colours);
