/* hampipe log qso: a contact from the options and the settings, which a terminal may correct. */
#pragma once

#include "cli/tuning_options.h"
#include "station/contact.h"

/* Starts zeroed. */
struct qso_request {
    const char *values[CONTACT_FIELDS]; /* NULL where none was given */
    struct tuning_options tuning;
    double audio_hz;
    bool steps_serial, asks_nothing, dry_run;
};

void add_qso_options(struct options *options, struct qso_request *request);

/* `path` is NULL for the file in the settings. A failure ends the program. */
void add_qso(const struct options *options, const struct qso_request *request, const char *path);
