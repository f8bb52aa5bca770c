/* Finds the level that parts key-down from key-up in a strong signal.
 *
 * Method: minimum-error thresholding (Kittler and Illingworth). The recent levels, in dB, are taken
 * as two normal clusters, and the threshold is as many deviations from one as from the other. So it
 * lies deep under a tone that flutters, and close under one that a room or an AGC trails. */
#pragma once

#include "base/common.h"

enum { SLICER_BINS = 128 };

/* Starts zeroed. */
struct cw_slicer {
    float counts[SLICER_BINS];
    int quiet_blocks;
    float threshold;        /* a power; INFINITY while nothing stands over the noise */
    float key_down, key_up; /* the usual powers */
};

/* Takes a block of powers, in which noise alone would have this mean. */
void cw_slicer_learn(struct cw_slicer *slicer, const float *powers, size_t count, float noise);

/* From 0 well under the threshold to 1 well over it. */
static inline float cw_slice(const struct cw_slicer *slicer, float power)
{
    return CLAMP(power / slicer->threshold - 0.5F, 0, 1);
}
