/* The receivers' shared front end: the audio band as a run of overlapping Fourier transforms.
 *
 * The last half minute of blocks is kept. A channel (channel.h) turns any part of them into
 * baseband, from any block still held, so a signal can be decoded from a start that came before it
 * was noticed. The same blocks give the power spectra in which signals are found. */
#pragma once

#include "dsp/fft.h"

enum {
    BAND_RATE_HZ = 8000,
    BAND_LOW_HZ = 100, /* where a receiver can be tuned */
    BAND_HIGH_HZ = 3900,
    BAND_FFT_SIZE = 2048,
    BAND_STEP = BAND_FFT_SIZE / 2, /* samples from block to block */
    BAND_BINS = BAND_FFT_SIZE / 2,
    BAND_BLOCKS_KEPT = 240,
};
#define BAND_BIN_HZ ((double)BAND_RATE_HZ / BAND_FFT_SIZE)
#define BAND_STEP_S ((double)BAND_STEP / BAND_RATE_HZ) /* block n is centred on n steps */

/* Power per hertz in each bin: the mean of some blocks, each under a Hann window. */
struct band_spectrum {
    float density[BAND_BINS];
    int blocks;
};

struct band *band_create(struct failure *failure);
void band_destroy(struct band *band);

/* Takes samples, up to the end of the next block at most; returns how many. */
size_t band_push(struct band *band, const float *samples, size_t count);

/* The blocks held are from band_first() up to, but not including, band_end(). */
int64_t band_first(const struct band *band);
int64_t band_end(const struct band *band);

const float complex *band_block(const struct band *band, int64_t block);
const float *band_density(struct band *band, int64_t block);

/* An inverse transform that all channels of this size share; NULL if it cannot be made. */
struct fft *band_inverse_fft(struct band *band, size_t size, struct failure *failure);

static inline int band_bin(double freq_hz)
{
    return (int)CLAMP(lround(freq_hz / BAND_BIN_HZ), 0, BAND_BINS - 1);
}

/* The mean of the bins within `radius_hz` of a frequency. */
float density_near(const float *density, double freq_hz, double radius_hz);

/* The noise under the signals around a frequency, from the quietest bins there. */
float noise_density(const struct band_spectrum *spectrum, double freq_hz);
