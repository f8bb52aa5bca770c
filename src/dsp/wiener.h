/* The FIR filter that best turns one signal into another, in the least-squares sense.
 *
 * It solves the Wiener-Hopf equations R w = p, where R is the input's autocorrelation at the taps'
 * lags and p its correlation with the target, by Cholesky's method. */
#pragma once

#include "dsp/maths.h"

enum { WIENER_MOST_TAPS = 48 };

/* output[n] is the sum of weights[k] input[n - first_lag - k spacing]. */
struct wiener_filter {
    int first_lag, spacing, taps;
    float complex weights[WIENER_MOST_TAPS];
};

/* Sets the weights. Both signals are zero outside their `count` samples. Returns the share of the
 * target's power that the filter leaves unexplained. */
float wiener_fit(struct wiener_filter *filter, const float complex *input,
                 const float complex *target, size_t count);

void wiener_apply(const struct wiener_filter *filter, const float complex *input, size_t count,
                  float complex *output);
