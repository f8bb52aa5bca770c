/* One stretch of real audio as complex baseband, at any rate up to the audio's.
 *
 * It is a decimating FIR filter: a windowed sinc, moved to the frequency, with a set of taps for
 * each place between the audio's samples at which one of its own can fall (polyphase). Sample 0
 * stays at time 0, and a tone of power P comes out with power P. */
#pragma once

#include "base/failure.h"
#include "dsp/maths.h"

/* The response is flat to this share of the new rate, on either side of the frequency. */
#define DOWNCONVERTER_PASSBAND 0.43

/* The two rates should have a large common factor. */
struct downconverter *downconverter_create(int rate_hz, double freq_hz, int new_rate_hz,
                                           struct failure *failure);
void downconverter_destroy(struct downconverter *converter);

/* Returns how many samples it made: at most `count`. */
size_t downconverter_process(struct downconverter *converter, const float *samples, size_t count,
                             float complex *made);
