/* A stretch of baseband that is a little longer than a transmission, and where a signal lies in it.
 *
 * Here time is counted in symbols from the window's start, and frequency in tones from its middle.
 */
#pragma once

#include "dsp/fft.h"
#include "modes/wspr/wspr.h"

enum { WINDOW_SYMBOLS = 188, LATEST_START = WINDOW_SYMBOLS - WSPR_SYMBOLS - 2 };

struct wspr_window {
    float complex *samples;
    size_t per_symbol;
    double heard_from, heard_to; /* outside these it is only padding */
    double reach;                /* the farthest frequency to search */
};

struct wspr_place {
    double start, freq;
    double drift; /* from the first symbol to the last */
};

/* The phase of its centre frequency, in turns, `time` symbols after its start. */
static inline double wspr_carrier_turns(const struct wspr_place *place, double time)
{
    return time * (place->freq + place->drift * (time / WSPR_SYMBOLS - 1) / 2);
}

static inline double wspr_tone_offset(unsigned tone)
{
    return tone - (WSPR_TONES - 1) / 2.0;
}
