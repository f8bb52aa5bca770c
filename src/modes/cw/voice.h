/* Tells a keyed tone from one line of a broad sound that comes and goes, such as speech. */
#pragma once

#include "modes/receiver.h"

/* How many stretches of 16 Hz rise and fall with the tone, from `first_block` on. A clean signal
 * has none, an overdriven one a few, and a voice dozens. */
int count_companions(const struct sighting *sighting, double freq_hz, int64_t first_block);
