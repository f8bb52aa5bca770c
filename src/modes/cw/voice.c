#include "modes/cw/voice.h"

/* The band is compared in groups of bins, except near the tone, where its own sidebands are. */
enum { GROUP_BINS = 4, GROUPS = BAND_BINS / GROUP_BINS };
static const double LINE_REACH_HZ = 10, SIDEBAND_REACH_HZ = 60;
/* A group goes with the tone if their amplitudes agree this well, and it has this much of the
 * tone's. */
static const float LEAST_CORRELATION = 0.55F, LEAST_SHARE = 0.06F;

struct moments {
    float sum, squares, with_tone;
};

static void add_amplitude(struct moments *moments, float amplitude, float tone)
{
    moments->sum += amplitude;
    moments->squares += amplitude * amplitude;
    moments->with_tone += amplitude * tone;
}

int count_companions(const struct sighting *sighting, double freq_hz, int64_t first_block)
{
    struct moments tone = {0}, groups[GROUPS] = {0};
    for (int64_t block = first_block; block < sighting->end_block; block++) {
        const float *density = band_density(sighting->band, block);
        float amplitude = sqrtf(density_near(density, freq_hz, LINE_REACH_HZ));
        add_amplitude(&tone, amplitude, amplitude);
        for (int group = 0; group < GROUPS; group++, density += GROUP_BINS)
            add_amplitude(&groups[group],
                          sqrtf((density[0] + density[1] + density[2] + density[3]) / GROUP_BINS),
                          amplitude);
    }
    float count = (float)MAX(sighting->end_block - first_block, 1),
          variance = tone.squares - tone.sum * tone.sum / count;
    int companions = 0;
    for (int group = 0; group < GROUPS; group++) {
        const struct moments *other = &groups[group];
        float common = other->with_tone - other->sum * tone.sum / count;
        float own = MAX(other->squares - other->sum * other->sum / count, 0);
        companions +=
            fabs((group + 0.5) * GROUP_BINS * BAND_BIN_HZ - freq_hz) > SIDEBAND_REACH_HZ &&
            common > LEAST_SHARE * variance &&
            common > LEAST_CORRELATION * sqrtf(own) * sqrtf(variance);
    }
    return companions;
}
