/* The options of programs that draw. */
#pragma once

#include "cli/options.h"

/* --from and --to. The targets hold their defaults. */
void add_span_options(struct options *options, double *from_hz, double *to_hz, double lowest_hz,
                      double highest_hz);

/* After parsing: wrong usage unless there is a span between them. */
void check_span(double from_hz, double to_hz);

/* After parsing: wrong usage unless one PNG can go there. `path` may be NULL. */
void check_picture_path(const struct options *options, const char *path, bool one_input);
