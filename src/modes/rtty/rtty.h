/* Radioteletype: five-bit characters between a start and a stop bit, on two tones. */
#pragma once

#include "modes/receiver.h"
#include "modes/sender.h"

extern const struct sender_class rtty_sender;
extern const struct receiver_class rtty_receiver;
