#include "modes/ft8/blanker.h"

#include <stdlib.h>
#include <string.h>

/* At the usual rate a frame is 16 ms, and a stretch a second. */
enum { BINS = 64, HOP = BINS / 2, STRETCH = 128, LANES = 8 };
/* The usual level is this quantile of a stretch, which lies between even frequent crashes. Steady
 * noise is about 1 dB above it, give or take 1 dB, and a crash is over two octaves: 6 dB. */
static const double USUAL_SHARE = 0.15;
static const float CRASH_OCTAVES = 2;

struct ft8_blanker {
    struct fft *fft;
    float window[BINS];
    float levels[]; /* of each frame, in octaves of power; then its gain */
};

struct ft8_blanker *ft8_blanker_create(size_t most_samples, struct failure *failure)
{
    struct ft8_blanker *blanker =
        allocate(1, sizeof *blanker + most_samples / HOP * sizeof(float), failure);
    if (!blanker || !(blanker->fft = fft_create(FFT_FORWARD, BINS, failure))) {
        free(blanker);
        return NULL;
    }
    for (int i = 0; i < BINS; i++) /* squared Hann, whose skirts fall away fast */
        blanker->window[i] = (float)pow(sin(M_PI * i / BINS), 4);
    return blanker;
}

void ft8_blanker_destroy(struct ft8_blanker *blanker)
{
    if (blanker)
        fft_destroy(blanker->fft);
    free(blanker);
}

/* log2(x) plus a constant, to within 0.05: a float's bits, read as a number. */
static inline float octaves(float x)
{
    int32_t bits;
    memcpy(&bits, &x, sizeof bits);
    return (float)bits * 0x1p-23F;
}

VECTORIZED static float level_of(const struct ft8_blanker *blanker, const float complex *samples)
{
    float lanes[LANES] = {0}, level = 0;
    for (size_t i = 0; i < BINS; i++)
        blanker->fft->in[i] = blanker->window[i] * samples[i];
    fft_run(blanker->fft);
    for (size_t bin = 0; bin < BINS; bin += LANES)
        for (size_t lane = 0; lane < LANES; lane++)
            lanes[lane] += octaves(power_of(blanker->fft->out[bin + lane]));
    for (size_t lane = 0; lane < LANES; lane++)
        level += lanes[lane] / BINS;
    return level;
}

/* Of the stretch from this frame on, or of the last. */
static float usual_level(const float *levels, size_t frames, size_t first)
{
    float sorted[STRETCH];
    memcpy(sorted, levels + MIN(first, frames - STRETCH), sizeof sorted);
    return percentile(sorted, STRETCH, USUAL_SHARE);
}

/* Each stretch goes by the loudest of three, so that a step in the level is no crash. */
static void find_gains(float *levels, size_t frames)
{
    float last = usual_level(levels, frames, frames), before = 0,
          own = usual_level(levels, frames, 0);
    for (size_t first = 0; first < frames; first += STRETCH) {
        float next =
            first + 2 * STRETCH < frames ? usual_level(levels, frames, first + STRETCH) : last;
        float usual = fmaxf(fmaxf(before, next), own);
        for (size_t frame = first; frame < MIN(first + STRETCH, frames); frame++)
            levels[frame] =
                levels[frame] > usual + CRASH_OCTAVES ? exp2f(usual - levels[frame]) : 1;
        before = own;
        own = next;
    }
}

void ft8_blank(struct ft8_blanker *blanker, float complex *samples, size_t count)
{
    if (count / HOP <= STRETCH)
        return;
    size_t frames = count / HOP - 1;
    const float *gains = blanker->levels;
    for (size_t frame = 0; frame < frames; frame++)
        blanker->levels[frame] = level_of(blanker, samples + frame * HOP);
    find_gains(blanker->levels, frames);
    /* From the middle of each frame to that of the next. A crash's edge may be anywhere between, so
     * each end takes the lesser gain of the frames around it. */
    for (size_t frame = 1; frame + 2 < frames; frame++) {
        float inner = MIN(gains[frame], gains[frame + 1]);
        float from = MIN(inner, gains[frame - 1]), to = MIN(inner, gains[frame + 2]);
        for (size_t i = 0; i < HOP && MIN(from, to) < 1; i++)
            samples[(frame + 1) * HOP + i] *= from + (to - from) * (float)i / HOP;
    }
}
