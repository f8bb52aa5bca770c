/* Measures the tones and the rate of a strong FSK signal whose spectrum is one hump.
 *
 * The frequency of the whole hump is taken from sample to sample. It dwells at two values, which
 * are found by two-means clustering, and the times between its changes give the rate (rate.h). */
#pragma once

#include "modes/receiver.h"
#include "modes/rtty/ticks.h"

/* The density under which a tenth of the spectrum lies. Beside a wide signal, that is nearer to
 * the noise than anything close to its peak. */
float spectrum_floor(const struct sighting *sighting);

/* Returns false if the sound is no such signal. Mark is the upper tone. */
bool discriminate(const struct sighting *sighting, struct fsk_tuning *tuning);
