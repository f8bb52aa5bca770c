/* Takes the weight from static crashes and clicks.
 *
 * The noise at each moment is the geometric mean of a short spectrum, which strong signals and
 * their beats hardly move. Where it stands well above its usual level, the samples are divided by
 * its power, which is the maximum-ratio weight. Elsewhere they are left exactly as they were. */
#pragma once

#include "dsp/fft.h"

struct ft8_blanker *ft8_blanker_create(size_t most_samples, struct failure *failure);
void ft8_blanker_destroy(struct ft8_blanker *blanker);

void ft8_blank(struct ft8_blanker *blanker, float complex *samples, size_t count);
