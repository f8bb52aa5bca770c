#include "modes/wspr/wander.h"

#include <stdlib.h>
#include <string.h>

/* Rounding the phase to 16 values costs 0.06 dB. A step of frequency is one of phase in a symbol.
 */
enum { PHASES = 16 };
/* The matched filters are a quarter of a tone apart, which costs 0.2 dB at worst. */
enum {
    FILTERS = 21,
    FREQS_PER_FILTER = PHASES / 4,
    FREQS = FILTERS * FREQS_PER_FILTER,
    STATES = FREQS * PHASES
};
/* The model is made for the weakest signal that it can decode, at -31 dB. */
static const float AMPLITUDE = 1.2F;
/* No tone counts for more than this amplitude: it could be a burst of something else. */
static const float LOUDEST = 3.5F;
/* About one jump in six transmissions. */
static const float JUMP_CHANCE = 1e-3F;

struct wspr_wander {
    float likelihoods[WSPR_SYMBOLS][FILTERS][2][PHASES]; /* at the middle of the symbol, by bit */
    float forward[WSPR_SYMBOLS][STATES];                 /* before the symbol is heard */
};

struct wspr_wander *wspr_wander_create(struct failure *failure)
{
    return allocate(1, sizeof(struct wspr_wander), failure);
}

void wspr_wander_destroy(struct wspr_wander *wander)
{
    free(wander);
}

void wspr_wander_take(struct wspr_wander *wander, const struct wspr_zoom *zoom,
                      const struct wspr_alignment *straight)
{
    float complex phases[PHASES / 2];
    for (int phase = 0; phase < PHASES / 2; phase++)
        phases[phase] = phasor(-(double)phase / PHASES);
    for (int filter = 0; filter < FILTERS; filter++) {
        double offset = (filter - (FILTERS - 1) / 2.0) * FREQS_PER_FILTER / PHASES;
        struct wspr_alignment shifted = *straight;
        struct wspr_tones tones;
        shifted.freq += offset / (1 + straight->clock_error);
        wspr_correlate(zoom, &shifted, &tones);
        for (int symbol = 0; symbol < WSPR_SYMBOLS; symbol++) {
            float complex unshift = phasor(offset * (symbol + 0.5));
            for (int bit = 0; bit < 2; bit++) {
                float complex tone = wspr_heard(&tones, symbol, bit) * unshift;
                float *likelihoods = wander->likelihoods[symbol][filter][bit];
                tone *= 2 * AMPLITUDE * LOUDEST / MAX(magnitude_of(tone), LOUDEST);
                for (int phase = 0; phase < PHASES / 2; phase++) {
                    likelihoods[phase] = expf(crealf(tone * phases[phase]));
                    likelihoods[phase + PHASES / 2] = 1 / likelihoods[phase];
                }
            }
        }
    }
}

/* Multiplies by a symbol's likelihoods, and scales the sum to 1. */
VECTORIZED static void observe(const float *restrict likelihoods, float *restrict states)
{
    float sums[PHASES] = {0}, sum = 0;
    for (int freq = 0; freq < FREQS; freq++) {
        const float *zero = likelihoods + freq / FREQS_PER_FILTER * 2 * PHASES,
                    *one = zero + PHASES;
#pragma GCC unroll 1
        for (int phase = 0; phase < PHASES; phase++)
            sums[phase] += states[freq * PHASES + phase] *= zero[phase] + one[phase];
    }
    for (int phase = 0; phase < PHASES; phase++)
        sum += sums[phase];
    for (int state = 0; state < STATES; state++)
        states[state] *= 1 / sum;
}

/* Moves each phase on by its frequency, forwards or backwards in time, and lets it diffuse. */
VECTORIZED static void turn_phases(float *states, int direction, float chance)
{
    for (int freq = 0; freq < FREQS; freq++) {
        float *row = states + freq * PHASES, ring[3 * PHASES];
        for (int i = 0; i < 3; i++)
            memcpy(ring + i * PHASES, row, PHASES * sizeof *row);
        const float *from = ring + ((-direction * (freq - FREQS / 2) - 1) & (PHASES - 1));
#pragma GCC unroll 1
        for (int phase = 0; phase < PHASES; phase++)
            row[phase] =
                (1 - 2 * chance) * from[phase + 1] + chance * (from[phase] + from[phase + 2]);
    }
}

VECTORIZED static void move_freqs(float *states, float chance)
{
    float padded[STATES + 2 * PHASES] = {0};
    memcpy(padded + PHASES, states, STATES * sizeof *states);
    for (int state = 0; state < STATES; state++)
        states[state] = (1 - 2 * chance) * padded[state + PHASES] +
                        chance * (padded[state] + padded[state + 2 * PHASES]) +
                        JUMP_CHANCE / STATES;
}

/* Returns the symbol's LLR, and gives the mean of its frequency. */
VECTORIZED static float decide(const float *restrict likelihoods, const float *restrict forward,
                               const float *restrict backward, float *offset)
{
    float zeros[PHASES] = {0}, ones[PHASES] = {0}, moments[PHASES] = {0}, chances[2] = {0},
          moment = 0;
    for (int freq = 0; freq < FREQS; freq++) {
        const float *zero = likelihoods + freq / FREQS_PER_FILTER * 2 * PHASES,
                    *one = zero + PHASES;
        int steps = freq - FREQS / 2;
#pragma GCC unroll 1
        for (int phase = 0; phase < PHASES; phase++) {
            float prior = forward[freq * PHASES + phase] * backward[freq * PHASES + phase];
            zeros[phase] += prior * zero[phase];
            ones[phase] += prior * one[phase];
            moments[phase] += prior * (zero[phase] + one[phase]) * (float)steps;
        }
    }
    for (int phase = 0; phase < PHASES; phase++) {
        chances[0] += zeros[phase];
        chances[1] += ones[phase];
        moment += moments[phase];
    }
    *offset = moment / (chances[0] + chances[1]) / PHASES;
    return logf(chances[1] / chances[0]);
}

static void make_uniform(float *states)
{
    for (int state = 0; state < STATES; state++)
        states[state] = 1.0F / STATES;
}

void wspr_wander_detect(struct wspr_wander *wander, struct wspr_diffusion diffusion,
                        float llrs[WSPR_SYMBOLS], struct wspr_alignment *alignment)
{
    float states[STATES], offsets[WSPR_SYMBOLS];
    make_uniform(states);
    for (int symbol = 0; symbol < WSPR_SYMBOLS; symbol++) {
        memcpy(wander->forward[symbol], states, sizeof states);
        observe((const float *)wander->likelihoods[symbol], states);
        move_freqs(states, diffusion.freq);
        turn_phases(states, 1, diffusion.phase);
    }
    make_uniform(states);
    for (int symbol = WSPR_SYMBOLS - 1; symbol >= 0; symbol--) {
        const float *likelihoods = (const float *)wander->likelihoods[symbol];
        llrs[symbol] = decide(likelihoods, wander->forward[symbol], states, &offsets[symbol]);
        observe(likelihoods, states);
        turn_phases(states, -1, diffusion.phase);
        move_freqs(states, diffusion.freq);
    }
    wspr_retune(alignment, offsets);
}
