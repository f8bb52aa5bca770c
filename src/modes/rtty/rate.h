/* Measures the rate of a strong FSK signal from the times between its transitions.
 *
 * A run of space lasts k bits, with a chance of about 2^-k. So does a run of mark, unless it holds
 * a stop of another length or a pause. The rate is the one under which the runs are likeliest. */
#pragma once

#include "modes/rtty/partner.h"

#define SLOWEST_MEASURED_BAUD 40.0

/* Leaves `baud` at 0 if the runs do not show it. */
void measure_rate(const struct sighting *sighting, const struct tone_pair *pair, double *baud);
