/* Tells whether a sighting is one tone of a Baudot signal, and with what settings.
 *
 * The other tone is the peak whose power falls when this one's rises. Each rate and polarity is
 * then tried, and the one whose frames explain the most of the signal wins. */
#pragma once

#include "modes/receiver.h"
#include "modes/rtty/line.h"
#include "modes/rtty/partner.h"

/* `baud` is the rate that was given or measured, or 0. */
bool baudot_identify(const struct sighting *sighting, const struct receiver_config *config,
                     const struct tone_pair *pair, double baud, struct lock *lock,
                     struct failure *failure);

/* Makes a lock, with no score, on two tones that are keyed at a rate. */
void rtty_lock_tones(const struct sighting *sighting, const double freq_hz[RTTY_TONES], double baud,
                     struct lock *lock);

/* How far a segment speaks for a signal, on the squelch's scale. */
float rtty_evidence(const struct rtty_segment *segment);
