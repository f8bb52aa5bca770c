/* Puts audio inputs on the upper sideband, each at its own offset in one stream of I/Q.
 *
 * The method is overlap-add synthesis. Each input is cut into Hann windows that overlap by half.
 * The positive half of a window's spectrum is its analytic signal. That is moved by whole bins into
 * one wide spectrum, and by the rest of its offset beforehand, so one inverse transform serves any
 * number of inputs. What falls outside the span is dropped. A tone of amplitude A gives |z| = A. */
#pragma once

#include "base/failure.h"
#include "dsp/maths.h"

struct upconverter_config {
    int audio_rate_hz, iq_rate_hz;
    const double *offsets_hz; /* where each input's 0 Hz goes */
    size_t inputs;
};

struct upconverter *upconverter_create(const struct upconverter_config *config,
                                       struct failure *failure);
void upconverter_destroy(struct upconverter *upconverter);

/* How many samples of each input make a step: from 0.1 to 1 s, as the two rates allow. */
size_t upconverter_step_samples(const struct upconverter *upconverter);

/* Where to put an input's samples for the next step. */
float *upconverter_input(struct upconverter *upconverter, size_t input);

/* Returns the I/Q of the step before, which the caller may change. The first call gives none. */
float complex *upconverter_step(struct upconverter *upconverter, size_t *count);
