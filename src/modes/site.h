/* What a station says of itself in a fixed message: where it is, and its power. */
#pragma once

#include "base/common.h"

/* A Maidenhead locator of four or six characters, in upper case. */
bool is_locator(const char *locator);
#define LEGAL_LOCATOR "four or six characters, such as FN42 or FN42AX"

/* From 0 to 60 dBm, in steps of 1, 2 and 5 times a power of ten milliwatts. */
bool is_standard_power(int dbm);
