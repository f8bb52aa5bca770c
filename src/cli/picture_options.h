/* The options of programs that draw. */
#pragma once

#include "cli/options.h"

/* After parsing: wrong usage unless one PNG can go there. `path` may be NULL. */
void check_picture_path(const struct options *options, const char *path, bool one_input);
