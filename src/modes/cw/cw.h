/* Morse code: one tone, keyed on and off. */
#pragma once

#include "modes/receiver.h"
#include "modes/sender.h"

extern const struct sender_class cw_sender;
extern const struct receiver_class cw_receiver;

/* After a transmission with these settings: a short pause, and "DE" and the call in Morse. */
bool send_cw_id(const struct sender_config *before, const char *call, struct failure *failure);
