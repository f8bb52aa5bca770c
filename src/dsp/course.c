#include "dsp/course.h"

VECTORIZED static void add_scaled(float *restrict sum, const float *restrict values, int count,
                                  float scale)
{
    for (int i = 0; i < count; i++)
        sum[i] += scale * values[i];
}

void course_average(const struct course *course, struct band *band, int64_t first, int64_t end,
                    struct band_spectrum *spectrum)
{
    first = MAX(first, band_first(band));
    *spectrum = (struct band_spectrum){.blocks = (int)MAX(end - first, 1)};
    for (int64_t block = first; block < end; block++) {
        int shift = (int)lround(course_at(course, block).offset_hz / BAND_BIN_HZ);
        add_scaled(spectrum->density + MAX(-shift, 0), band_density(band, block) + MAX(shift, 0),
                   BAND_BINS - MAX(shift, -shift), 1 / (float)spectrum->blocks);
    }
}
