/* A stretch of baseband that is a little longer than a transmission.
 *
 * In it, time is counted in nominal symbols from its start, and frequency in tone spacings from its
 * middle, so that a frequency of 1 turns the phase once in a symbol. */
#pragma once

#include "dsp/fft.h"
#include "modes/wspr/wspr.h"

/* A slow clock lengthens a transmission by up to a symbol at each end. */
enum { WINDOW_SYMBOLS = 188, LATEST_START = WINDOW_SYMBOLS - WSPR_SYMBOLS - 2 };

struct wspr_window {
    float complex *samples;
    size_t per_symbol;
    double heard_from, heard_to; /* outside these it is only padding */
    double search_range;         /* the farthest frequency to search */
};
