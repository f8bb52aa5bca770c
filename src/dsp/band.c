#include "dsp/band.h"

#include "dsp/leveller.h"

#include <stdlib.h>
#include <string.h>

/* Wide enough to reach past any one signal, narrow enough to follow a radio's filter. */
static const double NOISE_RADIUS_HZ = 300;
/* Even a full band has gaps in this share of its bins. In a normal distribution, the share lies
 * this many deviations below the mean. */
static const double NOISE_SHARE = 0.1, NOISE_DEVIATIONS = 1.28;

/* At the edge of a radio's passband only one side has the true noise: flat to within this ratio,
 * and higher than the other side by more. */
static const float FLAT_RATIO = 1.4F;

enum { FFT_SIZES = 16 };

struct band {
    struct leveller leveller;
    struct blanker blanker;
    float input[2 * LEVELLER_SPAN + BAND_STEP]; /* the newest step, after the end of the last */
    struct fft *fft, *inverses[FFT_SIZES];
    size_t filled; /* samples of the newest step */
    int64_t end;
    bool has_density[BAND_BLOCKS_KEPT];
    float complex blocks[BAND_BLOCKS_KEPT][BAND_BINS];
    float densities[BAND_BLOCKS_KEPT][BAND_BINS];
};

struct band *band_create(struct failure *failure)
{
    struct band *band = allocate(1, sizeof *band, failure);
    if (band && (!(band->fft = fft_create(FFT_REAL, BAND_FFT_SIZE, failure)) ||
                 !leveller_start(&band->leveller, failure))) {
        band_destroy(band);
        return NULL;
    }
    return band;
}

void band_destroy(struct band *band)
{
    if (!band)
        return;
    fft_destroy(band->fft);
    leveller_stop(&band->leveller);
    for (size_t i = 0; i < FFT_SIZES; i++)
        fft_destroy(band->inverses[i]);
    free(band);
}

/* The leveller looks ahead, so the end of a step is only guessed at, and done again with the next.
 * That costs no delay, since channels keep just the middle of a block. */
static void condition_step(struct band *band, float *step)
{
    const float *input = band->input + 2 * LEVELLER_SPAN;
    for (int frame = -LEVELLER_SPAN; frame < BAND_STEP; frame += BLANKER_FRAME) {
        float gain = frame < BAND_STEP - LEVELLER_SPAN
                         ? leveller_gain(&band->leveller, input + frame)
                         : band->leveller.gain;
        for (int i = frame; i < frame + BLANKER_FRAME; i++)
            step[i] = gain * input[i];
    }
    blanker_process(&band->blanker, step - LEVELLER_SPAN, BAND_STEP);
    struct blanker ahead = band->blanker;
    blanker_process(&ahead, step + BAND_STEP - LEVELLER_SPAN, LEVELLER_SPAN);
    memcpy(band->input, band->input + BAND_STEP, 2 * LEVELLER_SPAN * sizeof *band->input);
}

size_t band_push(struct band *band, const float *samples, size_t count)
{
    float *older = band->fft->real, *newer = older + BAND_STEP;
    size_t taken = MIN(count, BAND_STEP - band->filled);
    memcpy(band->input + 2 * LEVELLER_SPAN + band->filled, samples, taken * sizeof *samples);
    band->filled += taken;
    if (band->filled == BAND_STEP) {
        size_t slot = (size_t)(band->end++ % BAND_BLOCKS_KEPT);
        condition_step(band, newer);
        fft_run(band->fft);
        memcpy(band->blocks[slot], band->fft->out, sizeof band->blocks[slot]);
        memcpy(older, newer, BAND_STEP * sizeof *older);
        band->has_density[slot] = false;
        band->filled = 0;
    }
    return taken;
}

int64_t band_first(const struct band *band)
{
    return MAX(band->end - BAND_BLOCKS_KEPT, 0);
}

int64_t band_end(const struct band *band)
{
    return band->end;
}

const float complex *band_block(const struct band *band, int64_t block)
{
    return band->blocks[block % BAND_BLOCKS_KEPT];
}

/* A Hann window in time is three taps across the bins. */
VECTORIZED static void windowed_density(const float *restrict bins, float *restrict density)
{
    const float scale = 2 / (1.5F * BAND_FFT_SIZE * BAND_RATE_HZ);
    for (size_t i = 1; i + 1 < BAND_BINS; i++) {
        float real = bins[2 * i] - 0.5F * (bins[2 * i - 2] + bins[2 * i + 2]);
        float imaginary = bins[2 * i + 1] - 0.5F * (bins[2 * i - 1] + bins[2 * i + 3]);
        density[i] = scale * (real * real + imaginary * imaginary);
    }
}

const float *band_density(struct band *band, int64_t block)
{
    size_t slot = (size_t)(block % BAND_BLOCKS_KEPT);
    if (!band->has_density[slot])
        windowed_density((const float *)band->blocks[slot], band->densities[slot]);
    band->has_density[slot] = true;
    return band->densities[slot];
}

struct fft *band_inverse_fft(struct band *band, size_t size, struct failure *failure)
{
    struct fft **fft = &band->inverses[__builtin_ctzl(size)];
    if (!*fft)
        *fft = fft_create(FFT_INVERSE, size, failure);
    return *fft;
}

float density_near(const float *density, double freq_hz, double radius_hz)
{
    int low = band_bin(freq_hz - radius_hz), high = band_bin(freq_hz + radius_hz);
    float sum = 0;
    for (int bin = low; bin <= high; bin++)
        sum += density[bin];
    return sum / (float)(high - low + 1);
}

/* The noise, if this share of the bins between two frequencies holds nothing else. */
static float quiet_density(const struct band_spectrum *spectrum, double from_hz, double to_hz,
                           double share, double deviations)
{
    float nearby[BAND_BINS];
    int low = band_bin(MAX(from_hz, BAND_LOW_HZ / 2.0));
    size_t count = (size_t)MAX(band_bin(MIN(to_hz, BAND_HIGH_HZ)) - low + 1, 1);
    memcpy(nearby, spectrum->density + low, count * sizeof *nearby);

    float bias = (float)noise_quantile(spectrum->blocks, deviations);
    return MAX(percentile(nearby, count, share) / bias, TINY_POWER);
}

float noise_density(const struct band_spectrum *spectrum, double freq_hz)
{
    float noise = quiet_density(spectrum, freq_hz - NOISE_RADIUS_HZ, freq_hz + NOISE_RADIUS_HZ,
                                NOISE_SHARE, NOISE_DEVIATIONS);
    float middle =
        quiet_density(spectrum, freq_hz - NOISE_RADIUS_HZ, freq_hz + NOISE_RADIUS_HZ, 0.5, 0);
    for (int side = 0; side < 2 && middle > FLAT_RATIO * noise; side++) {
        double from_hz = freq_hz - side * NOISE_RADIUS_HZ, to_hz = from_hz + NOISE_RADIUS_HZ;
        float own = quiet_density(spectrum, from_hz, to_hz, NOISE_SHARE, NOISE_DEVIATIONS);
        if (own > FLAT_RATIO * noise &&
            quiet_density(spectrum, from_hz, to_hz, 0.5, 0) < FLAT_RATIO * own)
            return own;
    }
    return noise;
}
