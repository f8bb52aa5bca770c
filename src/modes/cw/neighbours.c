#include "modes/cw/neighbours.h"

/* In bins from the tone: its own line, the stretch where clicks are measured, and the farthest. */
enum { LINE_BINS = 3, CLICK_BINS = 9, FARTHEST_BINS = 32 };
/* By chance the two sides differ by about this much of the lower. */
static const float CHANCE_EXCESS = 0.6F;
/* A filter may let in this much of their power, against the signal's own. */
static const float TOLERABLE_SHARE = 0.5F;

struct cw_neighbours cw_survey_neighbours(struct band *band, int64_t block, double freq_hz)
{
    float sides[2][FARTHEST_BINS + 1] = {0}, own = 0, foreign = 0;
    int64_t end = MIN(block + NEIGHBOUR_BLOCKS / 2, band_end(band));
    int64_t first = MAX(end - NEIGHBOUR_BLOCKS, band_first(band));
    int centre = band_bin(freq_hz);
    for (block = first; block < end; block++) {
        const float *density = band_density(band, block);
        for (int offset = 0; offset <= FARTHEST_BINS; offset++) {
            sides[0][offset] += density[MAX(centre - offset, 0)] / (float)(end - first);
            sides[1][offset] += density[MIN(centre + offset, BAND_BINS - 1)] / (float)(end - first);
        }
    }
    for (int offset = 0; offset < LINE_BINS; offset++)
        own += sides[0][offset] + (offset ? sides[1][offset] : 0);

    struct cw_neighbours neighbours = {.clear_hz = INFINITY};
    float sums[2] = {0};
    for (int offset = LINE_BINS + 1; offset <= FARTHEST_BINS && isinf(neighbours.clear_hz);
         offset++) {
        sums[0] += sides[0][offset];
        sums[1] += sides[1][offset];
        foreign = MAX(fabsf(sums[0] - sums[1]) - CHANCE_EXCESS * MIN(sums[0], sums[1]), 0);
        if (offset == CLICK_BINS)
            neighbours.density = foreign / (CLICK_BINS - LINE_BINS);
        if (offset >= CLICK_BINS && foreign > TOLERABLE_SHARE * own)
            neighbours.clear_hz = offset * BAND_BIN_HZ;
    }
    return neighbours;
}
