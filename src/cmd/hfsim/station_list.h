/* The file of --stations: a line "OFFSET_HZ LEVEL_DB DELAY_S FILE" for each, and # for remarks. */
#pragma once

#include "base/failure.h"

enum { MOST_STATIONS = 10000 };

struct listed_station {
    double offset_hz, level_db, delay_s;
    const char *file; /* within the text */
};

/* Cuts up the text. Returns how many stations it wrote, or 0 on failure. */
size_t parse_station_list(char *text, struct listed_station stations[MOST_STATIONS],
                          struct failure *failure);
