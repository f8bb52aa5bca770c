#include "modes/cw/slicer.h"

#include "dsp/maths.h"

/* A bin is half an octave of power, 1.5 dB, and full scale is near the top. */
enum { BINS_PER_OCTAVE = 2, FULL_SCALE_BIN = SLICER_BINS - 8 };
/* Levels are remembered for about three seconds of sending, and not learnt in a pause. */
static const float MEMORY = 1 - 1.0F / 24;
enum { LONGEST_GAP_BLOCKS = 3 };
/* The median of three noise powers passes this multiple of their mean once in a thousand times. */
static const float NOISE_MARGIN = 4;
/* Levels more than 39 dB under the top are all alike. The top has this share of the levels above
 * it. */
enum { DEPTH_BINS = 26 };
static const float TOP_SHARE = 0.04F;
/* No cluster is taken to be narrower than 2 dB. */
static const float LEAST_VARIANCE = 1.8F;

static int bin_of(float power)
{
    int octave;
    float fraction = frexpf(power + TINY_POWER, &octave);
    return CLAMP(FULL_SCALE_BIN + BINS_PER_OCTAVE * octave + (fraction > (float)M_SQRT1_2), 0,
                 SLICER_BINS - 1);
}

static float power_at(float bin)
{
    return exp2f((bin - FULL_SCALE_BIN - 1.5F) / BINS_PER_OCTAVE);
}

struct cluster {
    float mean, deviation;
};

/* Of the bins from `first` up to `end`, with those under `floor` counted there. */
static struct cluster cluster_of(const float *counts, int first, int end, int floor)
{
    float count = TINY_POWER, sum = 0, squares = 0;
    for (int bin = first; bin < end; bin++) {
        float level = (float)MAX(bin - floor, 0);
        count += counts[bin];
        sum += counts[bin] * level;
        squares += counts[bin] * level * level;
    }
    float mean = sum / count;
    return (struct cluster){(float)floor + mean,
                            sqrtf(MAX(squares / count - mean * mean, 0) + LEAST_VARIANCE)};
}

static int top_bin(const float *counts)
{
    float total = 0, above = 0;
    for (int bin = 0; bin < SLICER_BINS; bin++)
        total += counts[bin];
    int top = SLICER_BINS - 1;
    while (top > 0 && (above += counts[top]) < TOP_SHARE * total)
        top--;
    return top;
}

void cw_slicer_learn(struct cw_slicer *slicer, const float *powers, size_t count, float noise)
{
    float peak = 0;
    for (size_t i = 0; i < count; i++)
        peak = MAX(peak, powers[i]);
    bool sounds = peak > 2 * NOISE_MARGIN * noise;
    slicer->quiet_blocks = sounds ? 0 : MIN(slicer->quiet_blocks + 1, LONGEST_GAP_BLOCKS + 1);
    if (!sounds && slicer->key_down == 0)
        slicer->threshold = INFINITY;
    if (slicer->quiet_blocks > LONGEST_GAP_BLOCKS || (!sounds && slicer->key_down == 0))
        return;
    for (int bin = 0; bin < SLICER_BINS; bin++)
        slicer->counts[bin] = slicer->counts[bin] * MEMORY + TINY_POWER;
    for (size_t i = 0; i < count; i++)
        slicer->counts[bin_of(powers[i])]++;

    int top = top_bin(slicer->counts), floor = MAX(top - DEPTH_BINS, bin_of(noise));
    float threshold = (float)(top + floor) / 2;
    struct cluster down = {0}, up = {0};
    for (int round = 0; round < 3; round++) {
        int parting = CLAMP((int)threshold + 1, 1, SLICER_BINS - 1);
        up = cluster_of(slicer->counts, 0, parting, floor);
        down = cluster_of(slicer->counts, parting, SLICER_BINS, floor);
        threshold =
            (up.mean * down.deviation + down.mean * up.deviation) / (up.deviation + down.deviation);
    }
    slicer->threshold = MAX(power_at(threshold), NOISE_MARGIN * noise);
    slicer->key_down = power_at(down.mean);
    slicer->key_up = power_at(up.mean);
}
