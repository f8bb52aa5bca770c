/* SITOR-B's two copies of each character, found and added.
 *
 * Every tick is read as the end of an RX slot: its soft bits and those of the DX slot five slots
 * earlier are correlated with each code's two words. The best correlation is averaged for each of
 * the 112 ticks in a pair of slots. The tick at which that peaks gives the bit clock, the word
 * boundary and the interleave at once, from phasing or from any text. */
#pragma once

#include "modes/rtty/ccir476.h"
#include "modes/rtty/ticks.h"

enum { SLOT_TICKS = SITOR_BITS * BIT_TICKS, PAIR_TICKS = 2 * SLOT_TICKS, SITOR_HISTORY = 2048 };
/* A station's clock is kept to 30 ppm, but not a home-built sender's, or a recording's. */
#define SITOR_RATE_ERROR 0.025

static inline bool is_sitor_rate(double baud)
{
    return fabs(baud / SITOR_BAUD - 1) < SITOR_RATE_ERROR;
}

struct sitor_character {
    int64_t end; /* the last tick of its RX slot */
    int slip;    /* by how many ticks that is later than the last one foretold */
    unsigned code;
    float
        agreement; /* its correlation over the most that any bits could have; 1 if none is wrong */
    float margin;  /* over the next best code, in nepers */
    float on, off; /* the mean powers of the stronger and the weaker tone */
    float complex turns[RTTY_TONES]; /* from bit to bit within runs, beyond what is expected */
};

/* Starts zeroed, apart from the first three. A one is mark. */
struct sitor {
    const struct fsk_tuning *tuning;
    void (*take)(void *context, const struct sitor_character *character);
    void *context;
    struct fsk_tick ticks[SITOR_HISTORY];
    float soft[SITOR_HISTORY], fits[PAIR_TICKS];
    float amplitude, mean, variance; /* of the stronger tone; of the decided soft bits */
    int64_t heard, decided, count;
};

void sitor_put(struct sitor *sitor, const struct fsk_tick *ticks, size_t count);

/* Decides all that has been put. */
void sitor_finish(struct sitor *sitor);

/* The ratio of the signal's rate to the one that these ticks were taken at, within 2% of 1. The
 * lead of the stronger tone ripples at the rate, and this is the peak of that ripple's spectrum. */
double sitor_clock(const struct fsk_tick *ticks, size_t count);

/* While a character is being taken: the odds of its code against all others, in nepers, given the
 * power of the noise. Its margin follows the level slowly, and so is too hopeful in a fade. */
float sitor_odds(const struct sitor *sitor, const struct sitor_character *character, float noise);

/* How far a character speaks for SITOR-B against noise or other keying, in nepers. */
float sitor_llr(const struct sitor_character *character);
