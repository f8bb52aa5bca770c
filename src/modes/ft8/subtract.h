/* Takes a decoded signal out of the window.
 *
 * What arrived is the waveform that was sent times g0(t) + g1(t) k(t), where k is its frequency
 * from the middle of its tones. g0 is the path's gain. g1 is the gain's slope across the tones,
 * which an echo, an error in timing or a poor clock gives it. Both are built up by boosting: of
 * several smoothings of what is still unexplained, the one that best predicts each symbol from the
 * others is added, until none helps. So a strong signal is followed closely, and a weak one's
 * estimate takes little of its neighbours with it. */
#pragma once

#include "modes/ft8/sync.h"

struct ft8_signal {
    uint8_t tones[FT8_MOST_SYMBOLS];
    struct ft8_alignment alignment;
    enum ft8_path path;
    bool is_subtracted;
    struct ft8_series gains[2];
    float power; /* in its tones' filters, with their noise */
};

/* Fits the alignment and the gains. If it was subtracted before, that is first undone: the fit is
 * better once its neighbours have gone. */
void ft8_subtract(struct ft8_sync *sync, struct ft8_window *window, struct ft8_signal *signal);
