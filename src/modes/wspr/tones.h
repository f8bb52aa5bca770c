/* One candidate's narrow part of a window, and its correlation with each tone in each symbol.
 *
 * Whichever tone is sent, a symbol turns the phase by half a turn and some whole ones. With that
 * half taken out, the right tones of a steady signal all have one phase. */
#pragma once

#include "modes/wspr/window.h"

enum { ZOOM_PER_SYMBOL = 16, ZOOM_SYMBOLS = 256 };

struct wspr_zoom {
    struct fft *whole, *part;
    double freq; /* at the middle of the part */
};

/* In units of the noise. */
struct wspr_tones {
    float complex heard[WSPR_SYMBOLS][WSPR_TONES];
};

/* `zoom` starts zeroed, and is stopped even after a failure. */
bool wspr_zoom_start(struct wspr_zoom *zoom, size_t per_symbol, struct failure *failure);
void wspr_zoom_stop(struct wspr_zoom *zoom);

void wspr_zoom_take(struct wspr_zoom *zoom, const struct wspr_window *window);
void wspr_zoom_in(struct wspr_zoom *zoom, double freq, float noise);

void wspr_correlate(const struct wspr_zoom *zoom, const struct wspr_place *place,
                    struct wspr_tones *tones);

/* Scales down each tone that is louder than noise even when the sync pattern rules it out. */
void wspr_discount_interference(struct wspr_tones *tones);

/* Moves a place to where the sync pattern fits best, with no regard to phase. */
void wspr_refine_place(const struct wspr_zoom *zoom, struct wspr_place *place);
