/* The signal finder: bumps in the spectrum, and when each began. It knows no mode. */
#pragma once

#include "modes/receiver.h"

enum { MAX_PEAKS = 128, FINDER_BLOCKS = 16 };
/* The spectrum is smoothed over about the width of the narrowest signal. */
#define FINDER_SMOOTHING_HZ 8.0

struct peak {
    double freq_hz;
    float density, noise_density;
};

struct stretch {
    double from_hz, to_hz;
};

/* Writes the strongest peaks in the stretch `searched`, strongest first; returns how many. A sound
 * outside the `range` that is wanted is allowed to hide less. */
size_t find_peaks(const struct band_spectrum *spectrum, struct stretch range,
                  struct stretch searched, struct peak peaks[MAX_PEAKS]);

/* Adds a peak at a given frequency if anything is there, be it only a shoulder on a stronger
 * signal. Returns the new count. */
size_t add_peak(const struct band_spectrum *spectrum, double freq_hz, struct peak peaks[MAX_PEAKS],
                size_t count);

/* Completes a sighting whose band, course, limits and earliest block are set. Returns false if the
 * peak has not been there since that block. */
bool sight_peak(const struct peak *peak, struct sighting *sighting);
