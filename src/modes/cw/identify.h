/* Tells whether a sighting is Morse: a single line, keyed, whose timing fits the alphabet. */
#pragma once

#include "modes/receiver.h"

bool cw_identify(const struct sighting *sighting, const struct receiver_config *config,
                 struct lock *lock, struct failure *failure);
