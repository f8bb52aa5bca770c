/* Tells a station from what a stronger one puts elsewhere in the band.
 *
 * Sidebands are the same on the signal's other side. A harmonic keeps in phase with a power of the
 * signal. Images and clicks keep time with its keying. */
#pragma once

#include "modes/receiver.h"

/* Whether the sighting's spectrum holds a frequency. Only a signal in sight can explain it. */
bool is_in_sight(const struct sighting *sighting, double freq_hz);

void check_spur(const struct sighting *sighting, const struct signal_report *strong, bool *spur);
