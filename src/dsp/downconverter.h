/* One stretch of real audio as complex baseband, at a rate that divides the audio's.
 *
 * It is a decimating FIR filter: a windowed sinc, moved to the frequency. It needs no band, so its
 * rate can be any such fraction. Sample 0 stays at time 0, and a tone of power P comes out with
 * power P. */
#pragma once

#include "base/failure.h"
#include "dsp/maths.h"

/* The factor is a multiple of 4. The response is flat to this share of the new rate, on either side
 * of the frequency. */
#define DOWNCONVERTER_PASSBAND 0.43

struct downconverter *downconverter_create(double rate_hz, double freq_hz, size_t factor,
                                           struct failure *failure);
void downconverter_destroy(struct downconverter *converter);

/* Takes samples, as far as the next of its own at most; returns how many, and whether it made one.
 */
size_t downconverter_push(struct downconverter *converter, const float *samples, size_t count,
                          float complex *made, bool *has_made);
