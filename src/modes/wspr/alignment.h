/* Where a transmission lies in a window: its symbol timing and its carrier's phase.
 *
 * At u symbols into the transmission, by the sender's clock, the window's time and the phase are
 *
 *   t(u)     = centre + (u - 81) (1 + clock_error)
 *   turns(u) = (1 + clock_error) (freq u + drift u (u / 162 - 1) / 2) + wander(u)
 *
 * The parameters are taken about the middle, where an error in one does not bias the others. */
#pragma once

#include "modes/wspr/window.h"

struct wspr_alignment {
    double centre, freq;
    double drift;                   /* from the first symbol to the last */
    double clock_error;             /* the share by which its symbols are too long */
    float wander[WSPR_SYMBOLS + 1]; /* in turns, at the start of each symbol */
};

static inline double wspr_symbol_time(const struct wspr_alignment *alignment, double symbol)
{
    return alignment->centre + (symbol - WSPR_SYMBOLS / 2.0) * (1 + alignment->clock_error);
}

/* The phase that a drift of 1 has added after this many symbols. */
static inline double wspr_drift_turns(double symbols)
{
    return symbols * (symbols / WSPR_SYMBOLS - 1) / 2;
}

/* The phase of the centre frequency at the start of a symbol, with the half turn by which each
 * symbol before it has ended, whichever tone it was. */
static inline double wspr_carrier_turns(const struct wspr_alignment *alignment, int symbol)
{
    return (1 + alignment->clock_error) *
               (alignment->freq * symbol + alignment->drift * wspr_drift_turns(symbol)) +
           alignment->wander[symbol] + symbol / 2.0;
}

/* The centre frequency during a symbol. */
static inline double wspr_carrier_freq(const struct wspr_alignment *alignment, int symbol)
{
    return (wspr_carrier_turns(alignment, symbol + 1) - wspr_carrier_turns(alignment, symbol) -
            0.5) /
           (1 + alignment->clock_error);
}

static inline double wspr_tone_offset(unsigned tone)
{
    return tone - (WSPR_TONES - 1) / 2.0;
}

/* Adds a frequency to each symbol. The least-squares line through them goes to `freq` and `drift`,
 * and the rest to `wander`. */
void wspr_retune(struct wspr_alignment *alignment, const float offsets[WSPR_SYMBOLS]);
