/* A CW channel in ticks of 4 ms, from which the strength of any supposed element can be read.
 *
 * Running sums make that one subtraction. The coherent sum is best for a weak, steady tone; the
 * sum of the envelope serves for a strong one that chirps or is off tune. Ticks are scaled to unit
 * noise, and a strong signal is turned down, so that its blemishes cannot outweigh its timing. */
#pragma once

#include "dsp/tap.h"

enum { CW_TICK_RATE_HZ = 250, CW_BLOCK_TICKS = 32, CW_HISTORY = 2048, CW_CELL = 4 };

/* The most that a dot's power is let stand over the noise. */
#define CW_STRONGEST_DOT 100.0F

struct cw_ticks {
    struct tap tap;
    bool fixed_bandwidth;
    float dot;   /* in ticks */
    float noise; /* in a tick, were it white */
    float held_peak;
    int cells_on;
    int64_t carrier_start, carrier_end; /* of the latest */
    int64_t heard, smoothed, summed;    /* how many ticks have passed each stage */

    float complex samples[CW_HISTORY];
    float powers[CW_HISTORY], peaks[CW_HISTORY / CW_CELL];
    double tuned_hz[CW_HISTORY / CW_BLOCK_TICKS];
    struct {
        double real, imaginary, envelope;
    } sums[CW_HISTORY]; /* of the ticks before each */
};

static inline size_t cw_slot(int64_t tick)
{
    return (size_t)(tick & (CW_HISTORY - 1));
}

/* `ticks` starts zeroed, apart from `dot` and `noise`. A bandwidth of 0 follows the speed. */
bool cw_ticks_start(struct cw_ticks *ticks, struct band *band, double freq_hz, double bandwidth_hz,
                    int64_t first_block, struct failure *failure);

/* Returns false if the band has no block left. */
bool cw_ticks_read(struct cw_ticks *ticks);
void cw_ticks_add_silence(struct cw_ticks *ticks);

/* The sum of a tone's amplitude from one tick up to another, both at most `summed`. */
static inline float cw_strength(const struct cw_ticks *ticks, int64_t from, int64_t to)
{
    const size_t one = cw_slot(from), other = cw_slot(to);
    float real = (float)(ticks->sums[other].real - ticks->sums[one].real);
    float imaginary = (float)(ticks->sums[other].imaginary - ticks->sums[one].imaginary);
    float envelope = (float)(ticks->sums[other].envelope - ticks->sums[one].envelope);
    return MAX(sqrtf(real * real + imaginary * imaginary), envelope);
}

/* The same for an element, which may be a dash that is a few hertz off tune. */
float cw_element_strength(const struct cw_ticks *ticks, int64_t from, int64_t to);

/* The coherent sum as it was heard, unscaled. */
float complex cw_heard(const struct cw_ticks *ticks, int64_t from, int64_t to);

double cw_time_s(const struct cw_ticks *ticks, int64_t tick);
