/* hfsim --stations: many recordings, each over a path of its own, in one band of I/Q. */
#pragma once

#include "cmd/hfsim/settings.h"

/* Any failure ends the program. */
void simulate_stations(const struct hfsim_settings *settings);
