/* Where a signal was in each of a band's blocks, against some frequency of reference. */
#pragma once

#include "dsp/band.h"

/* Zeroed, it stands still. */
struct course {
    struct course_point {
        float offset_hz, rate_hz_per_s;
    } points[BAND_BLOCKS_KEPT];
};

/* `course` may be NULL, for one that stands still. */
static inline struct course_point course_at(const struct course *course, int64_t block)
{
    return course ? course->points[block % BAND_BLOCKS_KEPT] : (struct course_point){0};
}

static inline void course_set(struct course *course, int64_t block, double offset_hz,
                              double rate_hz_per_s)
{
    course->points[block % BAND_BLOCKS_KEPT] =
        (struct course_point){(float)offset_hz, (float)rate_hz_per_s};
}

/* The mean of some blocks' spectra around a frequency, as one who followed the course would see
 * them. */
void course_average(const struct course *course, const struct band *band, double around_hz,
                    int64_t first, int64_t end, struct band_spectrum *mean);
