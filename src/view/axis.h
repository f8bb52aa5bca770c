/* Round numbers for a scale. */
#pragma once

#include "base/common.h"

enum { AXIS_LABEL_SIZE = 24 };

/* The smallest step of 1, 2 or 5 times a power of ten that is at least `least`. */
double round_step(double least);

/* The same for seconds, as a clock counts them. */
double clock_step(double least_s);

/* As M:SS or H:MM:SS, with decimals if the step needs them. Returns `label`. */
const char *clock_label(double time_s, double step_s, char label[AXIS_LABEL_SIZE]);
