/* WSPR as a slot mode: its timing, its search, and the words of its spots. */
#pragma once

#include "modes/slots/decoder.h"
#include "modes/wspr/wspr.h"

extern const struct slot_decoder wspr_decoders[];
