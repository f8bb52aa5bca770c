/* What other stations put into a CW channel.
 *
 * Keying makes sidebands that are the same on either side of the tone, so whatever one side has in
 * excess belongs to a neighbour. */
#pragma once

#include "dsp/band.h"

enum { NEIGHBOUR_BLOCKS = 16 };

struct cw_neighbours {
    double clear_hz; /* how far a filter can reach before they rival the signal */
    float density;   /* of their clicks, close to the tone */
};

/* From the NEIGHBOUR_BLOCKS blocks around one. */
struct cw_neighbours cw_survey_neighbours(struct band *band, int64_t block, double freq_hz);
