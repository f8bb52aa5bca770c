/* FT8 and FT4: 77 bits of a contact, in slots of 15 and of 7.5 seconds. */
#pragma once

#include "modes/family.h"
#include "modes/ft8/protocol.h"

enum { FT8_MODE, FT4_MODE, FT8_MODE_COUNT };

extern const struct family ft8_family;
extern const struct mode ft8_modes[FT8_MODE_COUNT];
extern const struct slot_format ft8_slots[FT8_MODE_COUNT];
