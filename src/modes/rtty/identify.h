/* Tells whether a sighting is one tone of an RTTY signal, and with what settings.
 *
 * The other tone is the peak whose power falls when this one's rises. Each rate and polarity is
 * then tried, and the one whose frames explain the most of the signal wins. */
#pragma once

#include "modes/receiver.h"
#include "modes/rtty/line.h"

bool rtty_identify(const struct sighting *sighting, const struct receiver_config *config,
                   struct lock *lock, struct failure *failure);

/* How far a segment speaks for a signal, on the squelch's scale. */
float rtty_evidence(const struct rtty_segment *segment);
