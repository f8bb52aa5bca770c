/* Which of the log's contacts are wanted: by call, band, mode and time. */
#pragma once

#include "cli/options.h"
#include "station/adif_record.h"
#include "station/config.h"

/* Starts zeroed. */
struct picking {
    const char *path, *call, *band, *mode, *date, *start, *end; /* as given, or NULL */
    double from_s, until_s;
};

void add_picking_options(struct options *options, struct picking *picking);

/* Gives each wanted record, in the file's order. Wrong usage or a failure ends the program. */
void pick_records(const struct options *options, struct picking *picking, struct config *settings,
                  void (*take)(void *context, const struct adif_record *record), void *context);

/* As UTF-8 on one line with no controls, whatever the other logger wrote. Returns `text`. */
enum { SHOWN_SIZE = 3 * ADIF_VALUE_SIZE + 8 };
const char *shown(const char *value, char text[SHOWN_SIZE]);
