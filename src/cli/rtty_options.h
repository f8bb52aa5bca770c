/* The options that describe an RTTY signal, for sending or receiving it. */
#pragma once

#include "cli/options.h"
#include "modes/settings.h"

struct rtty_options {
    struct rtty_settings *rtty;
    double *freq_hz;
    double *search_hz; /* NULL when sending */
    int *sense;
    double mark_hz, space_hz;
};

/* The pointers are set, and point to where the values go. */
void add_rtty_options(struct options *options, struct rtty_options *values, bool sending);

/* After parsing: turns --mark and --space into a frequency, a shift and a polarity. */
void apply_rtty_options(const struct options *options, const struct rtty_options *values);
