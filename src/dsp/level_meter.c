#include "dsp/level_meter.h"

#include "dsp/maths.h"

static const double FALL_S = 0.7, CLIPPING_SHOWN_S = 2;
/* Just under the top step of eight-bit audio. */
static const float CLIPPING_LEVEL = 0.99F;
static const double LOWEST_DBFS = -99;

void level_meter_process(struct level_meter *meter, float peak, double length_s)
{
    meter->peak = MAX(MAX(peak, TINY_POWER), meter->peak * (float)exp(-length_s / FALL_S));
    meter->clipping_s = peak >= CLIPPING_LEVEL ? CLIPPING_SHOWN_S : meter->clipping_s - length_s;
    meter->has_clipped |= peak >= CLIPPING_LEVEL;
}

double level_meter_peak_dbfs(const struct level_meter *meter)
{
    return MAX(2 * decibels(meter->peak), LOWEST_DBFS);
}
