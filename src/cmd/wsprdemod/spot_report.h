/* WSPR spots on standard output, in wsprd's columns or as JSON, and in the log. */
#pragma once

#include "cli/start_option.h"
#include "modes/wspr/calls.h"
#include "modes/wspr/rx.h"

/* Starts zeroed, apart from the options. */
struct spot_report {
    bool json;
    double dial_mhz;
    const char *file;        /* to name in JSON, or NULL */
    struct start_time start; /* of the present input */
    int last_id;
    struct wspr_calls calls;
};

void report_spots(struct spot_report *report, double due_s, struct wspr_spot *spots, size_t count);

/* Reads a name that ends in YYMMDD_HHMM and an extension, as WSJT-X gives its recordings. */
bool start_from_name(const char *path, double *utc_s);
