/* Undoes steps in a receiver's gain, as when a strong neighbour works its AGC.
 *
 * A step is suspected where the power that is no tone changes suddenly, and stays changed. It is
 * confirmed by the spectra on either side: a gain moves the whole passband by one ratio, and a
 * station only its own part. The noise is then brought back to where it was, to the frame, so that
 * every receiver can take it as stationary. */
#pragma once

#include "dsp/blanker.h"
#include "dsp/fft.h"

/* The frames that are compared on either side of a step: 48 ms, which outlasts a click. */
enum { LEVELLER_FRAMES = 6, LEVELLER_SPAN = LEVELLER_FRAMES * BLANKER_FRAME };

struct leveller {
    struct fft *fft;
    float gain;                          /* of amplitude */
    float reference;                     /* the noise that the gain restores */
    int64_t frames, step_frame;          /* so far, and at the last step */
    float residues[2 * LEVELLER_FRAMES]; /* a ring */
};

bool leveller_start(struct leveller *leveller, struct failure *failure);
void leveller_stop(struct leveller *leveller);

/* Returns the gain for the frame at `samples`. It reads LEVELLER_SPAN samples on either side of
 * that point, and is called for each frame in turn. */
float leveller_gain(struct leveller *leveller, const float *samples);
