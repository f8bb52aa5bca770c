/* What the settings say of a transmission, for a program that plays its own audio. */
#pragma once

#include "station/config.h"
#include "station/transceiver.h"

struct keying_times stored_keying_times(const struct config *settings);
double stored_stall_s(const struct config *settings);
double stored_amplitude(const struct config *settings);
