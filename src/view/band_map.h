/* A waterfall with too many stations to label in place.
 *
 * It is cut into as many strips as the most crowded part needs, one under another. Labels stand
 * upright over each strip, spread apart, with lines to their signals. In a fine waterfall, shades
 * are levels over the noise nearby, so that a sloping floor hides nothing. */
#pragma once

#include "view/chart.h"

bool band_map_save(const struct chart *chart, const char *path, struct failure *failure);
