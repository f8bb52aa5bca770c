/* --start: when a recording began, so that its times can be given in UTC. */
#pragma once

#include "base/live_clock.h"
#include "base/utc.h"

struct start_time {
    const char *text; /* NULL if it was not given */
    double utc_s;
    const struct live_clock *clock; /* which knows better, or NULL */
};

/* As it was reckoned at a time into the input. */
double start_utc_s(const struct start_time *start, double time_s);

/* A time into the input, on some day: today if the start has no date, and now if there is none. */
double dated_utc_s(const struct start_time *start, double time_s);

/* After parsing. */
void apply_start_option(struct start_time *start);

/* A time into the input, in UTC if the start is known, and with its date if that is too. */
const char *start_label(const struct start_time *start, double time_s, char text[UTC_TEXT_SIZE]);

/* Adds "utc" to a JSON event, if the start is known. */
void json_utc(const struct start_time *start, double time_s);
