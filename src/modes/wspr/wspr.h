/* WSPR: a call sign, a locator and a power, in 162 slow symbols on four close tones. */
#pragma once

#include "modes/family.h"

enum { WSPR_SYMBOLS = 162, WSPR_TONES = 4, WSPR_SLOT_S = 120 };
#define WSPR_SYMBOL_S (8192.0 / 12000)
#define WSPR_TONE_HZ (1 / WSPR_SYMBOL_S)
#define WSPR_START_S 1.0 /* into its slot */

extern const struct family wspr_family;
extern const struct mode wspr_mode;
extern const struct slot_format wspr_slots;
