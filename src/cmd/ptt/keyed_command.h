/* Passes standard input to a command while the transmitter is keyed, and stops at any sign of
 * trouble. */
#pragma once

#include "base/common.h"

struct keyed_command {
    char **words;
    const char *spec;
    double lead_s, tail_s, timeout_s, stall_s;
    double at_utc_s; /* when the audio is to start; 0 for at once */
};

/* Returns the command's exit status, or 1 if it could not be run to its end. */
int run_keyed_command(const struct keyed_command *command);
