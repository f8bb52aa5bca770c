/* BPSK and QPSK at 31 to 250 baud. */
#pragma once

#include "modes/receiver.h"
#include "modes/sender.h"

extern const struct sender_class psk_sender;
extern const struct receiver_class psk_receiver;
