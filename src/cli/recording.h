/* --log: the program's text also goes into a station log. Each failure ends the program. */
#pragma once

#include "cli/options.h"
#include "station/log.h"

void add_log_options(struct options *options);

/* These do nothing without --log. The first is for after parsing. */
void start_recording(const struct options *options);
void record(enum log_direction direction, const char *text, size_t length);
void break_recording(void);
void stop_recording(void);
