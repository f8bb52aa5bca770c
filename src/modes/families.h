/* The table of families: who sends and who receives each. Only programs that need several link it.
 */
#pragma once

#include "modes/receiver.h"
#include "modes/sender.h"

extern const struct sender_class *const family_senders[FAMILY_COUNT];

extern const struct receiver_class *const family_receivers[FAMILY_COUNT];

/* Those that give text, and so can share a scanner; NULL for the others. */
extern const struct receiver_class *const text_receivers[FAMILY_COUNT];
