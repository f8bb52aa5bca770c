/* Blind estimation of multiple frequency-shift keying: its symbol rate, and its tones.
 *
 * A window that lies within a symbol has all its power in one peak, and one that straddles two has
 * not. So the height of a short spectrum's peak ripples at the symbol rate, most deeply when the
 * window lasts a symbol. The ripple's spectral line gives the rate, and its phase the timing.
 *
 * Each symbol's frequency is then measured. The steps from one to the next are multiples of the
 * spacing however the signal drifts, so that is the longest period that they share. The tones are
 * counted on that grid. */
#pragma once

#include "base/failure.h"
#include "dsp/maths.h"

struct mfsk {
    int tones; /* 0 if the sound is not one tone at a time, on a grid, at a steady rate */
    double baud, spacing_hz;
    double centre_hz; /* of the baseband */
};

/* `signal_share` of the power is not noise. False is a failure. */
bool mfsk_estimate(const float complex *baseband, size_t count, double rate_hz, double signal_share,
                   struct mfsk *mfsk, struct failure *failure);
