/* FT8 and FT4 as slot modes: their timing, their search, and the words of their spots. */
#pragma once

#include "modes/ft8/ft8.h"
#include "modes/slots/decoder.h"

extern const struct slot_decoder ft8_decoders[FT8_MODE_COUNT];
