/* Morse code: one tone, keyed on and off. */
#pragma once

#include "modes/receiver.h"
#include "modes/sender.h"

extern const struct sender_class cw_sender;
extern const struct receiver_class cw_receiver;
