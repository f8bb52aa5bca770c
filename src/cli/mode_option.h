/* The options that choose a mode and its sense. */
#pragma once

#include "cli/options.h"
#include "modes/mode.h"

/* The mode of that name. Wrong usage if there is none in `families`, a mask of FAMILY_BIT(). */
const struct mode *mode_or_die(const char *name, unsigned families);

/* --reverse and --normal */
void add_sense_options(struct options *options, int *sense, const char *help);
