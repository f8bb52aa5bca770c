/* What ALSA knows about its devices, apart from their audio. */
#pragma once

#include "base/failure.h"

/* Calls `take` with the name and the one-line description of each device. */
bool list_cards(bool capture, void (*take)(const char *name, const char *description),
                struct failure *failure);

/* Sets the capture volume of the card behind a device. */
bool set_capture_gain(const char *device, double percent, struct failure *failure);
