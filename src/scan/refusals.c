#include "scan/refusals.h"

/* The load is counted over this long. One signal that is slow to be named, with its sidebands,
 * stays within the free load. Each refusal beyond that adds so many blocks to the longest wait. */
static const double MEMORY_S = 8;
static const float FREE_LOAD = 12, BLOCKS_PER_REFUSAL = 3;
/* A wait is at most so many times the age of the sound. The shortest call still has its peak after
 * the longest one, and lasts the most that a sound is asked to. */
enum { WAIT_PER_AGE = 2, LONGEST_WAIT_BLOCKS = 48, MOST_LEAST_BLOCKS = 16 };
/* A peak this near to a refused one is the same sound, unless it is this much stronger. */
static const double SAME_SOUND_HZ = 25;
static const float NEW_SOUND_RATIO = 8;

void refusals_step(struct refusals *refusals)
{
    refusals->load = refusals->load * (float)(1 - BAND_STEP_S / MEMORY_S) + TINY_POWER;
}

static int64_t longest_wait(const struct refusals *refusals)
{
    return (int64_t)CLAMP(BLOCKS_PER_REFUSAL * (refusals->load - FREE_LOAD), 0.0F,
                          (float)LONGEST_WAIT_BLOCKS);
}

int64_t refusals_least_blocks(const struct refusals *refusals)
{
    return MIN(longest_wait(refusals), MOST_LEAST_BLOCKS);
}

static bool is_same_sound(const struct refusal *refusal, const struct peak *peak)
{
    return fabs(refusal->freq_hz - peak->freq_hz) < SAME_SOUND_HZ &&
           peak->density < NEW_SOUND_RATIO * refusal->density;
}

void refusals_note(struct refusals *refusals, const struct peak *peak,
                   const struct sighting *sighting)
{
    struct refusal *place = refusals->recent;
    for (struct refusal *each = place; each < refusals->recent + MAX_PEAKS; each++)
        place = each->block < place->block ? each : place;
    *place = (struct refusal){peak->freq_hz, peak->density, sighting->first_block,
                              band_end(sighting->band), sighting->over ? sighting->end_block : 0};
    refusals->load++;
}

bool refusals_defer(const struct refusals *refusals, const struct peak *peak, int64_t block)
{
    int64_t longest = longest_wait(refusals);
    for (const struct refusal *each = refusals->recent;
         longest > 0 && each < refusals->recent + MAX_PEAKS; each++) {
        int64_t wait =
            each->end_block ? FINDER_BLOCKS : WAIT_PER_AGE * (each->block - each->first_block);
        if (each->block < block && block < each->block + MIN(wait, longest) &&
            is_same_sound(each, peak))
            return true;
    }
    return false;
}

bool refusals_hold(const struct refusals *refusals, const struct sighting *sighting)
{
    for (const struct refusal *each = refusals->recent;
         sighting->over && each < refusals->recent + MAX_PEAKS; each++)
        if (each->end_block >= sighting->end_block &&
            fabs(each->freq_hz - sighting->peak_hz) < FINDER_SMOOTHING_HZ)
            return true;
    return false;
}
