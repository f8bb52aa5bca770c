#include "scan/sounds.h"

#include "dsp/channel.h"

/* A peak this near to one that was seen this lately is the same sound. */
static const double SAME_SOUND_HZ = 25, SAME_SOUND_S = 6;
/* The kind is told from the last two seconds, in a channel that holds a few harmonics of the mains.
 * A carrier has its power in the line at its centre, and a buzz repeats within 50 ms. */
enum { KIND_BLOCKS = 16, KIND_RATE_HZ = 500, KIND_CUTOFF_HZ = 200, LONGEST_PERIOD = 25 };
static const double LINE_RADIUS_HZ = 6, CARRIER_RADIUS_HZ = 130;
static const float MOST_OF_IT = 0.85F;
/* Noise alone makes peaks nearly this high. */
static const double CHANCE_HEIGHT_DB = 5;

static float excess_power(const struct sighting *sighting, double radius_hz)
{
    return (density_near(spectrum_of(&sighting->spectrum), sighting->peak_hz, radius_hz) -
            sighting->noise_density) *
           (float)(bins_in(sighting->peak_hz + radius_hz) - bins_in(sighting->peak_hz - radius_hz) +
                   1) *
           (float)BAND_BIN_HZ;
}

/* Whether the line never falls to a quarter of its mean power. */
static bool is_steady(const struct sighting *sighting)
{
    float mean = density_near(spectrum_of(&sighting->spectrum), sighting->peak_hz, LINE_RADIUS_HZ);
    for (int64_t block = sighting_latest(sighting, KIND_BLOCKS) + 2;
         block < sighting->end_block - 2; block++)
        if (density_near(band_density(sighting->band, block),
                         sighting->peak_hz + course_at(sighting->course, block).offset_hz,
                         LINE_RADIUS_HZ) < mean / 4)
            return false;
    return true;
}

static bool is_buzz(const struct sighting *sighting)
{
    if (!is_steady(sighting) || excess_power(sighting, LINE_RADIUS_HZ) >
                                    MOST_OF_IT * excess_power(sighting, CARRIER_RADIUS_HZ))
        return false;
    float complex samples[(KIND_BLOCKS + 4) * KIND_RATE_HZ / 8];
    struct channel channel;
    struct channel_config config = {KIND_RATE_HZ,
                                    CHANNEL_FLAT,
                                    KIND_CUTOFF_HZ,
                                    sighting->peak_hz,
                                    sighting_latest(sighting, KIND_BLOCKS),
                                    sighting->course};
    channel_start(&channel, sighting->band, &config);
    size_t count = 0;
    while (channel.next_block < sighting->end_block)
        count += channel_read(&channel, samples + count);
    return periodic_share(samples, count, LONGEST_PERIOD / 2, LONGEST_PERIOD) > MOST_OF_IT;
}

static void find_kind(const struct sighting *sighting, struct explanation *explanation)
{
    if (explanation->height_db < CHANCE_HEIGHT_DB)
        explanation->kind = SOUND_NOISE;
    else if (is_buzz(sighting))
        explanation->kind = SOUND_PERIODIC;
    else if (is_steady(sighting) && excess_power(sighting, LINE_RADIUS_HZ) >
                                        MOST_OF_IT * excess_power(sighting, 3 * LINE_RADIUS_HZ))
        explanation->kind = SOUND_CARRIER;
}

static struct sound *sound_at(struct sounds *sounds, double freq_hz, double now_s)
{
    struct sound *stalest = sounds->recent;
    for (struct sound *sound = stalest; sound < sounds->recent + COUNT_OF(sounds->recent);
         sound++) {
        if (fabs(sound->freq_hz - freq_hz) < SAME_SOUND_HZ && now_s < sound->seen_s + SAME_SOUND_S)
            return sound;
        stalest = sound->seen_s < stalest->seen_s ? sound : stalest;
    }
    *stalest = (struct sound){0};
    return stalest;
}

void explain_sighting(struct sounds *sounds, const struct explanation_sink *sink,
                      const struct sighting *sighting, struct explanation explanation)
{
    const struct claim *winner = explanation.ruling ? winning_claim(explanation.ruling) : NULL;
    int64_t first = sighting_latest(sighting, KIND_BLOCKS);
    explanation.time_s = (double)sighting->first_block * BAND_STEP_S;
    explanation.length_s = (double)(sighting->end_block - sighting->first_block) * BAND_STEP_S;
    explanation.freq_hz = winner ? winner->lock.report.freq_hz : sighting->peak_hz;
    explanation.height_db =
        decibels(density_near(spectrum_of(&sighting->spectrum), sighting->peak_hz, LINE_RADIUS_HZ) /
                 sighting->noise_density);
    explanation.rate_hz_per_s = -course_at(sighting->course, first).offset_hz /
                                ((double)MAX(sighting->end_block - first, 1) * BAND_STEP_S);
    if (winner)
        explanation.kind = SOUND_MODE;
    else if (explanation.kind == SOUND_UNKNOWN)
        find_kind(sighting, &explanation);
    else if (explanation.kind == SOUND_OUTSIDE && is_buzz(sighting))
        explanation.kind = SOUND_PERIODIC; /* and not worth tuning to */

    double now_s = (double)band_end(sighting->band) * BAND_STEP_S;
    struct sound *sound = sound_at(sounds, explanation.freq_hz, now_s);
    unsigned kind = 1U << explanation.kind;
    mode_set mode = winner ? mode_bit(winner->lock.report.mode) : 0;
    if (explanation.copied || kind & ~sound->kinds || mode & ~sound->modes)
        sink->take(sink->context, &explanation);
    *sound = (struct sound){explanation.freq_hz, now_s, sound->kinds | kind, sound->modes | mode};
}
