/* The matched filters: a channel's correlation with each tone in each symbol.
 *
 * Whichever tone is sent, a symbol turns the phase by half a turn and some whole ones. With that
 * half taken out, the right tones of a steady signal all have one phase. The model for all that
 * follows is then
 *
 *   heard[k][tone] = gain(k) + noise, if that tone was sent in symbol k; otherwise noise
 *
 * with a noise power of 1, so that |gain|^2 is Es/N0, which is the SNR in 2500 Hz plus 32.3 dB. */
#pragma once

#include "modes/wspr/alignment.h"
#include "modes/wspr/code.h"
#include "modes/wspr/zoom.h"

enum { CHIPS = 4 };

struct wspr_tones {
    float complex heard[WSPR_SYMBOLS][WSPR_TONES];
    float complex chips[WSPR_SYMBOLS][WSPR_TONES][CHIPS]; /* the same, by quarters of a symbol */
};

/* The tone that carries this bit in this symbol. */
static inline unsigned wspr_tone_of(int symbol, int bit)
{
    return wspr_sync((size_t)symbol) + 2 * (unsigned)bit;
}

static inline float complex wspr_heard(const struct wspr_tones *tones, int symbol, int bit)
{
    return tones->heard[symbol][wspr_tone_of(symbol, bit)];
}

void wspr_correlate(const struct wspr_zoom *zoom, const struct wspr_alignment *alignment,
                    struct wspr_tones *tones);

/* The tones that the sync pattern rules out show what else is there: a neighbour, or the signal
 * itself after samples were lost. Scales down each moment and each tone in which those are loud. */
void wspr_discount_interference(struct wspr_tones *tones);

/* Es/N0 in each symbol, and its mean, which it returns. */
float wspr_measure_levels(const struct wspr_tones *tones, float levels[WSPR_SYMBOLS]);

/* The mean of the values around each, with or without itself, under a triangular window that takes
 * in `radius` symbols on either side. */
void wspr_smooth(const float complex values[WSPR_SYMBOLS], int radius, bool with_itself,
                 float complex means[WSPR_SYMBOLS]);
