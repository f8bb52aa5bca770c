/* The station's ID, in the family that the table has for it. */
#pragma once

#include "modes/sender.h"

/* After a transmission with these settings: a short pause, and "DE" and the call in Morse. */
bool send_morse_id(const struct sender_config *before, const char *call, struct failure *failure);
