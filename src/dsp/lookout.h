/* Watches audio at its own rate for a strong sound outside the range that is being copied, and
 * keeps the last seconds, so that a receiver started on that sound loses nothing.
 *
 * It is a periodogram of a sample of the audio. A sound is strong if it stands well over the median
 * around it, and over everything within the range, of which it could be a harmonic. */
#pragma once

#include "base/failure.h"

struct lookout_config {
    int rate_hz;
    double lowest_hz;      /* below which it does not look */
    double from_hz, to_hz; /* the range */
};

struct lookout *lookout_create(const struct lookout_config *config, struct failure *failure);
void lookout_destroy(struct lookout *lookout);

/* Takes samples, up to its next look at most; returns how many. */
size_t lookout_push(struct lookout *lookout, const float *samples, size_t count);

/* The latest such sound, or 0 if there has been none. */
double lookout_sound_hz(const struct lookout *lookout);

/* The latest samples, in order, until the next push. */
const float *lookout_history(const struct lookout *lookout, size_t *count);
