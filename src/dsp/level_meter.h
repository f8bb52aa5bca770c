/* The level of incoming audio, as a meter shows it: quick to rise, and slow to fall. */
#pragma once

#include "base/common.h"

/* Starts zeroed. */
struct level_meter {
    float peak;
    double clipping_s; /* for how much longer to show that it clipped */
    bool has_clipped;
};

void level_meter_process(struct level_meter *meter, const float *samples, size_t count,
                         int rate_hz);

/* The same, for audio whose peak is known. */
void level_meter_take_peak(struct level_meter *meter, float peak, double length_s);

double level_meter_peak_dbfs(const struct level_meter *meter);
