#include "modes/cw/voice.h"

/* The band is compared in groups of bins, except near the tone, where its own sidebands are. */
enum { GROUP_BINS = 4, GROUPS = BAND_BINS / GROUP_BINS };
static const double LINE_REACH_HZ = 10, SIDEBAND_REACH_HZ = 60;
/* A group goes with the tone if their amplitudes agree this well, and it has this much of the
 * tone's. */
static const float LEAST_CORRELATION = 0.45F, LEAST_SHARE = 0.06F;

/* Only changes over this many blocks count, or any station that began with the tone would. */
enum { CHANGE_BLOCKS = 2 };

static float group_amplitude(const float *density, int group)
{
    density += group * GROUP_BINS;
    return sqrtf((density[0] + density[1] + density[2] + density[3]) / GROUP_BINS);
}

int count_companions(const struct sighting *sighting, double freq_hz, int64_t first_block)
{
    float tone_squares = 0, squares[GROUPS] = {0}, with_tone[GROUPS] = {0};
    for (int64_t block = first_block + CHANGE_BLOCKS; block < sighting->end_block; block++) {
        const float *now = band_density(sighting->band, block),
                    *before = band_density(sighting->band, block - CHANGE_BLOCKS);
        float tone = sqrtf(density_near(now, freq_hz, LINE_REACH_HZ)) -
                     sqrtf(density_near(before, freq_hz, LINE_REACH_HZ));
        tone_squares += tone * tone;
        for (int group = 0; group < GROUPS; group++) {
            float change = group_amplitude(now, group) - group_amplitude(before, group);
            squares[group] += change * change;
            with_tone[group] += change * tone;
        }
    }
    int companions = 0;
    for (int group = 0; group < GROUPS; group++)
        companions +=
            fabs((group + 0.5) * GROUP_BINS * BAND_BIN_HZ - freq_hz) > SIDEBAND_REACH_HZ &&
            with_tone[group] > LEAST_SHARE * tone_squares &&
            with_tone[group] > LEAST_CORRELATION * sqrtf(squares[group]) * sqrtf(tone_squares);
    return companions;
}
