/* Recovers a signal's phase for as long as its path holds it, and weighs each bit with that.
 *
 * One of the two tones that the sync pattern allows is on, so their sum is a pilot whatever the
 * message. Its spectrum is a line on a steady path and a hump on a fading one. The line or hump is
 * sought at several widths, and each gives its own place and its own soft bits. */
#pragma once

#include "modes/wspr/tones.h"

/* From a phase that holds throughout, to one that is of no use. */
enum { COHERENCES = 5, PILOT_FFT_SIZE = 512 };

struct wspr_reading {
    struct wspr_place place;
    float odds[WSPR_SYMBOLS]; /* of each symbol's bit being 1, in nepers */
    float information_bits;   /* that those are expected to hold */
};

/* `fft` is a forward one of PILOT_FFT_SIZE. The most informative reading comes first. */
void wspr_read_bits(const struct wspr_zoom *zoom, const struct fft *fft, struct wspr_place place,
                    struct wspr_reading readings[COHERENCES]);

/* The weighted mean of the values within `reach` symbols of each, with or without itself. */
void wspr_smooth(const float complex values[WSPR_SYMBOLS], int reach, bool with_itself,
                 float complex means[WSPR_SYMBOLS]);
