/* The tones and rates that a sighting may have: those that it was measured to have, and for a
 * signal too weak or too short for that, the standard ones and the user's. */
#pragma once

#include "modes/rtty/partner.h"
#include "modes/rtty/presets.h"
#include "modes/rtty/ticks.h"

enum { MOST_TUNINGS = 32 };

/* `baud` is the pair's measured rate, or 0. Returns how many there are. */
size_t list_tunings(const struct sighting *sighting, const struct receiver_config *config,
                    const struct tone_pair *pair, double baud,
                    struct fsk_tuning tunings[MOST_TUNINGS]);

/* Whether the user's settings, and the limits of the search, allow the tones that were found. */
bool is_tuning_allowed(const struct sighting *sighting, const struct receiver_config *config,
                       const struct fsk_tuning *tuning);

/* The telephone modem that has these tones and this rate, or NULL. */
const struct rtty_preset *preset_like(const struct fsk_tuning *tuning);
