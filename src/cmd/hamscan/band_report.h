/* The copy of many stations at once: as whole lines or as spots, and then a summary. */
#pragma once

#include "cli/start_option.h"
#include "report/roster.h"

enum { LONGEST_REPORT_LINE = 160 }; /* characters of copy */

struct pending_line {
    char text[4 * LONGEST_REPORT_LINE + 8];
    size_t length;
    double start_s, word_s, latest_s; /* of the line, its last word and its last character */
};

/* Starts zeroed, apart from the options. */
struct band_report {
    bool spots, json;
    struct start_time start;
    const char *file; /* to name on each line, or NULL */
    struct roster roster;
    struct pending_line lines[ROSTER_SIZE];
};

void band_report_take(struct band_report *report, const struct scan_event *event);

/* Prints the lines of stations that have paused. */
void band_report_tick(struct band_report *report, double time_s);

void band_report_summary(const struct band_report *report);
