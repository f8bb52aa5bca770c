/* RTTY's two tones, each through a filter matched to a bit, as the log-likelihood ratio that it is
 * on.
 *
 * Each tone has its own level and its own noise, so copy goes on when one has faded or is jammed.
 * The level comes from the first two moments of the power over a dozen bits either way, which needs
 * no decisions and does not depend on how often the tone is on. */
#pragma once

#include "dsp/channel.h"

enum { MARK, SPACE, RTTY_TONES };
/* Samples are taken a cell at a time. Histories are rings, indexed by rtty_slot(). */
enum { RTTY_CELL = 32, RTTY_HISTORY = 1024, RTTY_CELLS = RTTY_HISTORY / RTTY_CELL };

struct rtty_tuning {
    double freq_hz[RTTY_TONES], baud;
    const struct course *course;
    double stop_bits; /* 0 if they are not known */
    float noise_density;
    int64_t first_block;
};

struct rtty_tone {
    struct channel channel;
    float noise;
    float mean_amplitude, amplitude_variance;
    struct {
        double power, squared_power;
        float amplitude;
    } cells[RTTY_CELLS];
    float complex samples[RTTY_HISTORY];
    float llr[RTTY_HISTORY];
};

struct rtty_tones {
    struct rtty_tone tone[RTTY_TONES];
    float diffuse_share;    /* of a tone's power, that its level does not predict */
    int64_t heard, weighed; /* how many samples there are, and how many are weighed */
    int64_t live_cells;
};

static inline size_t rtty_slot(int64_t sample)
{
    return (size_t)(sample & (RTTY_HISTORY - 1));
}

/* A filter matched to one bit, with ten or more samples a bit. */
void rtty_channel_start(struct channel *channel, const struct band *band, double baud,
                        double freq_hz, const struct course *course, int64_t first_block);

/* `tones` starts zeroed. */
void rtty_tones_start(struct rtty_tones *tones, const struct band *band,
                      const struct rtty_tuning *tuning);

/* Takes a cell of each tone, and weighs an earlier one. */
void rtty_tones_put(struct rtty_tones *tones, const float complex *mark,
                    const float complex *space);
