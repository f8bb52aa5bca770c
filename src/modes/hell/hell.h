/* Feld Hell: letters drawn by keying one tone, column by column and from the bottom up. */
#pragma once

#include "modes/receiver.h"
#include "modes/sender.h"

#define HELL_COLUMNS_PER_S 17.5
enum { HELL_ROWS = 14 };         /* half pixels in a column */
enum { HELL_BASEBAND_HZ = 500 }; /* the rate of what the receiver hands over */

extern const struct family hell_family;
extern const struct sender_class hell_sender;
extern const struct receiver_class hell_receiver;
