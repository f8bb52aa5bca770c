#include "modes/rtty/tones.h"

#include "dsp/tone_llr.h"

#include <stdlib.h>
#include <string.h>

/* Which still gives six samples a bit at 300 baud. */
enum { HIGHEST_RATE_HZ = 2000 };
/* A level is measured over this many cells either way, and its mean over this many. */
enum { LEVEL_RADIUS = 3, MEAN_CELLS = 64 };
/* The moments read this much of a tone's power, because it spends time rising and falling. */
static const double KEYED_SHARE = 0.84;
/* How much a measured amplitude wavers on a steady signal: against the noise, and its own power. */
static const float NOISE_WAVER = 0.25F, KEYING_WAVER = 0.004F;
/* A signal is there while a tone has this much power, against the noise. */
static const float LIVE_POWER = 4;
/* Each tone hears this much of the stronger one's power. */
static const float CROSSTALK = 0.01F;
static const float FIRST_DIFFUSE_SHARE = 0.05F;

void rtty_channel_start(struct channel *channel, const struct band *band, double baud,
                        double freq_hz, const struct course *course, int64_t first_block)
{
    struct channel_config config = {.rate_hz = 250,
                                    .shape = CHANNEL_SQUARE_PULSE,
                                    .cutoff_hz = CHANNEL_SQUARE_LOBES * baud,
                                    .freq_hz = freq_hz,
                                    .first_block = first_block,
                                    .course = course};
    while (config.rate_hz < MIN(10 * baud, HIGHEST_RATE_HZ))
        config.rate_hz *= 2;
    channel_start(channel, band, &config);
}

void rtty_tones_start(struct rtty_tones *tones, const struct band *band,
                      const struct rtty_tuning *tuning)
{
    tones->diffuse_share = FIRST_DIFFUSE_SHARE;
    for (int i = 0; i < RTTY_TONES; i++) {
        tones->tone[i].noise = tuning->noise_density * (float)tuning->baud;
        rtty_channel_start(&tones->tone[i].channel, band, tuning->baud, tuning->freq_hz[i],
                           tuning->course, tuning->first_block);
    }
}

static void store_cell(struct rtty_tone *tone, size_t slot, const float complex *samples)
{
    float sum = 0, squares = 0;
    memcpy(tone->samples + slot, samples, RTTY_CELL * sizeof *samples);
    for (size_t i = 0; i < RTTY_CELL; i += 2) {
        float power = power_of(samples[i]);
        sum += power;
        squares += power * power;
    }
    tone->cells[slot / RTTY_CELL].power = 2.0 * sum / RTTY_CELL;
    tone->cells[slot / RTTY_CELL].squared_power = 2.0 * squares / RTTY_CELL;
}

/* With noise N, a tone of power P that is on for a share d of the time has a mean power of
 * N + dP, and a mean squared power of 2NN + 4dNP + dPP. */
static float measure_amplitude(const struct rtty_tone *tone, size_t cell)
{
    double power = 0, squared = 0, noise = tone->noise;
    for (int offset = -LEVEL_RADIUS; offset <= LEVEL_RADIUS; offset++) {
        size_t near = (cell + (size_t)(RTTY_CELLS + offset)) % RTTY_CELLS;
        double weight =
            (LEVEL_RADIUS + 1.0 - abs(offset)) / ((LEVEL_RADIUS + 1) * (LEVEL_RADIUS + 1));
        power += weight * tone->cells[near].power;
        squared += weight * tone->cells[near].squared_power;
    }
    double excess = squared - 4 * noise * power + 2 * noise * noise;
    return (float)sqrt(MAX(excess, 0) / MAX(power - noise, noise) / KEYED_SHARE);
}

/* Trusts a measurement as far as the level has been seen to move, and the mean for the rest. */
static float steadied_amplitude(struct rtty_tone *tone, float measured, float weight)
{
    float change = measured - tone->mean_amplitude;
    tone->mean_amplitude += weight * change;
    tone->amplitude_variance += weight * (change * change - tone->amplitude_variance);
    float waver = NOISE_WAVER * tone->noise + KEYING_WAVER * measured * measured;
    float trust = 1 - waver / MAX(tone->amplitude_variance, waver);
    return tone->mean_amplitude + trust * (measured - tone->mean_amplitude);
}

VECTORIZED static void weigh_cell(const float *restrict samples, struct tone_model model,
                                  float scale, float *restrict llr)
{
    for (size_t i = 0; i < RTTY_CELL; i++)
        llr[i] = tone_llr(model, scale * (samples[2 * i] * samples[2 * i] +
                                          samples[2 * i + 1] * samples[2 * i + 1]));
}

void rtty_tones_put(struct rtty_tones *tones, const float complex *mark, const float complex *space)
{
    store_cell(&tones->tone[MARK], rtty_slot(tones->heard), mark);
    store_cell(&tones->tone[SPACE], rtty_slot(tones->heard), space);
    tones->heard += RTTY_CELL;
    if (tones->heard <= LEVEL_RADIUS * RTTY_CELL)
        return;

    size_t slot = rtty_slot(tones->weighed);
    float measured[RTTY_TONES], strongest = 0;
    bool live = false;
    for (int i = 0; i < RTTY_TONES; i++) {
        measured[i] = measure_amplitude(&tones->tone[i], slot / RTTY_CELL);
        strongest = MAX(strongest, measured[i] * measured[i]);
        live |= measured[i] * measured[i] > LIVE_POWER * tones->tone[i].noise;
    }
    float weight = live ? mean_weight(++tones->live_cells, MEAN_CELLS) : 0;
    for (int i = 0; i < RTTY_TONES; i++) {
        struct rtty_tone *tone = &tones->tone[i];
        float amplitude = steadied_amplitude(tone, measured[i], weight);
        float scale = 1 / (tone->noise + CROSSTALK * strongest);
        float power = amplitude * amplitude * scale, diffuse = tones->diffuse_share * power;
        tone->cells[slot / RTTY_CELL].amplitude = amplitude;
        weigh_cell((const float *)(tone->samples + slot), tone_model(power - diffuse, diffuse),
                   scale, tone->llr + slot);
    }
    tones->weighed += RTTY_CELL;
}
