/* Makes a window's noise the same at all times, as the demodulator assumes.
 *
 * The noise at each moment is the geometric mean of a short spectrum, which a few strong signals
 * hardly move. Its running median is taken for the receiver's gain, which acts on signals too, and
 * is divided out. What stands above that is a static crash. There the samples are divided by the
 * noise's power, which is the maximum-ratio weight for a signal that has stayed as it was. */
#pragma once

#include "modes/wspr/window.h"

/* The FFT's length, as a share of a symbol: 85 ms, about that of a crash. */
enum { BLANKER_FFTS_PER_SYMBOL = 8 };

/* `fft` is a forward one of that length. `blanked` has its own samples. */
void wspr_blank(const struct fft *fft, const struct wspr_window *window,
                struct wspr_window *blanked);
