/* Patterns for the times and frequencies that recorders write as text.
 *
 * A letter fits in either case. '?' is any separator, and one '*' is anything. After '%' come the
 * letters of strftime() for the time, L for its milliseconds and l for its tenths; F for a
 * frequency with its unit, N for it in bare Hz and K for it in bare kHz; and R for a rate. */
#pragma once

#include "audio/facts.h"

/* A pattern sets only those that it names. */
struct pattern_fields {
    struct calendar_time time;
    double freq_hz, rate_hz;
};

/* Fits the start of the text, but not a part of a longer word. Returns the rest, or NULL. */
const char *pattern_match(const char *pattern, const char *text, struct pattern_fields *fields);
