/* The value of -m. */
#pragma once

#include "modes/mode.h"

/* The mode of that name. Wrong usage if there is none in `families`, a mask of FAMILY_BIT(). */
const struct mode *mode_or_die(const char *name, unsigned families);
