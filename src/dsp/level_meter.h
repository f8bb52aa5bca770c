/* The level of incoming audio, as a meter shows it: quick to rise, and slow to fall. */
#pragma once

#include "base/common.h"

/* Starts zeroed. */
struct level_meter {
    float peak;
    double clipping_s; /* for how much longer to show that it clipped */
    bool has_clipped;
};

/* Takes the highest sample of the next stretch of audio, from before its channels were mixed. */
void level_meter_process(struct level_meter *meter, float peak, double length_s);

double level_meter_peak_dbfs(const struct level_meter *meter);
