/* A waterfall as a picture: the mean spectrum on top, time running down, and scales all round. */
#pragma once

#include "view/waterfall.h"

struct chart_tag {
    double freq_hz, width_hz, from_s;
    char lines[2][32]; /* the second may be empty */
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

bool chart_save(const struct chart *chart, const char *path, struct failure *failure);
