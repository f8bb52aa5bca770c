/* A waterfall as a picture: the mean spectrum on top, time running down, and scales all round. */
#pragma once

#include "view/waterfall.h"

struct chart_tag {
    double freq_hz, width_hz, from_s, snr_db;
    const char *mode;
    char calls[32]; /* with spaces between; may be empty */
};

struct chart {
    const struct waterfall *waterfall;
    const char *title;
    bool mean_only;
    double start_s; /* seconds after midnight, if `in_utc` */
    bool in_utc;
    const struct chart_tag *tags;
    size_t tag_count;
};

/* Whether each tag can stand on its signal, clear of the rest. If not, see view/band_map. */
bool chart_fits_tags(const struct chart *chart);

bool chart_save(const struct chart *chart, const char *path, struct failure *failure);
