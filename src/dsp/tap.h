/* One narrow channel of a band, as complex baseband.
 *
 * It weights the bins around its frequency and transforms them back (overlap-save), so it costs by
 * its own width and not the band's. The filter adds no delay, and retuning keeps the phase. A tone
 * of power P comes out with power P. */
#pragma once

#include "dsp/course.h"

enum { TAP_MAX_RATE_HZ = 2000, TAP_MAX_SAMPLES = BAND_STEP * TAP_MAX_RATE_HZ / BAND_RATE_HZ };

enum tap_shape {
    TAP_FLAT,        /* to half of `reach_hz`, then a cosine slope to nothing at `reach_hz` */
    TAP_HANN_PULSE,  /* matched to a Hann pulse whose spectrum first vanishes at `reach_hz` */
    TAP_SQUARE_PULSE /* to a square one, as far as `reach_hz`, which is this many lobes: */
};
enum { TAP_SQUARE_LOBES = 3 };

struct tap_config {
    int rate_hz; /* 8000 over a power of two, up to TAP_MAX_RATE_HZ */
    enum tap_shape shape;
    double reach_hz;
    double freq_hz;
    int64_t first_block;
    const struct course *course; /* along which the frequency moves; may be NULL */
};

struct tap {
    struct tap_config config;
    struct band *band;
    struct fft *fft;
    int64_t next_block;
    double phase_turns, weighted_for_hz;
    float weights[2 * TAP_MAX_SAMPLES];
};

bool tap_start(struct tap *tap, struct band *band, const struct tap_config *config,
               struct failure *failure);

/* Writes the next block's samples and returns how many, or 0 if the band has no more yet. */
size_t tap_read(struct tap *tap, float complex samples[TAP_MAX_SAMPLES]);

void tap_set_reach(struct tap *tap, double reach_hz);

/* When the sample of this number, counted from the tap's first, was heard. */
double tap_time_s(const struct tap *tap, double sample);
