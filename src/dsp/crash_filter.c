#include "dsp/crash_filter.h"

#include "dsp/fft.h"

#include <stdlib.h>
#include <string.h>

/* A frame is shorter than a crash, but has enough bins to show a floor. */
static const double SHORTEST_FRAME_S = 0.008;
enum { LEAST_FRAME = 128, MOST_FLOOR_BINS = 512 };
/* The floor is taken from this quantile of the bins, so three quarters of them may hold signals.
 * Over n bins, its logarithm has a deviation of this much over sqrt(n). */
static const double FLOOR_QUANTILE = 0.25, FLOOR_DEVIATION = 2.3;
/* A floor must stand so many deviations over the usual one. */
static const double CHANCE_DEVIATIONS = 3;
/* The usual floor is the median over this long. A rise that lasts for half of it is no crash. */
static const double MEMORY_S = 1;
enum { MOST_FRAMES_REMEMBERED = 256 };
/* A bin's power is forgotten so many times faster, or a crash would pass for a station that has
 * lately stopped. */
enum { POWER_MEMORIES = 10 };
/* Noise passes this multiple of its mean once in ten million. What is over it is a new signal. */
static const float NOISE_CEILING = 16;
/* A receiver hears about this much of a bin's noise. Tuned on 90 stations in simulated static. */
static const float HEARD_SHARE = 0.3F;

struct crash_filter {
    struct crash_filter_config config;
    struct fft *forward, *inverse;
    size_t size, filled, remembered;
    int64_t frames;
    float floors[MOST_FRAMES_REMEMBERED]; /* a ring */
    float *window, *usual_powers;
    float complex *input, *output; /* one frame of each */
};

static bool make_parts(struct crash_filter *filter, struct failure *failure)
{
    const size_t size = filter->size;
    return (filter->forward = fft_create(FFT_FORWARD, size, failure)) &&
           (filter->inverse = fft_create(FFT_INVERSE, size, failure)) &&
           (filter->window = allocate(size, sizeof *filter->window, failure)) &&
           (filter->usual_powers = allocate(size, sizeof *filter->usual_powers, failure)) &&
           (filter->input = allocate(size, sizeof *filter->input, failure)) &&
           (filter->output = allocate(size, sizeof *filter->output, failure));
}

struct crash_filter *crash_filter_create(const struct crash_filter_config *config,
                                         struct failure *failure)
{
    struct crash_filter *filter = allocate(1, sizeof *filter, failure);
    if (!filter)
        return NULL;
    size_t size = LEAST_FRAME;
    while ((double)size < SHORTEST_FRAME_S * config->rate_hz)
        size *= 2;
    double remembered = ceil(MEMORY_S * config->rate_hz * 2 / (double)size);
    *filter = (struct crash_filter){.config = *config,
                                    .size = size,
                                    .filled = size / 2,
                                    .remembered = MIN((size_t)remembered, MOST_FRAMES_REMEMBERED)};
    if (!make_parts(filter, failure)) {
        crash_filter_destroy(filter);
        return NULL;
    }
    sine_window(filter->window, size);
    return filter;
}

void crash_filter_destroy(struct crash_filter *filter)
{
    if (!filter)
        return;
    fft_destroy(filter->forward);
    fft_destroy(filter->inverse);
    free(filter->window);
    free(filter->usual_powers);
    free(filter->input);
    free(filter->output);
    free(filter);
}

/* The mean power of the noise in a bin, whose powers are exponential. */
static float measure_floor(const struct crash_filter *filter, size_t count)
{
    const size_t size = filter->size, stride = MAX(size / 2 / MOST_FLOOR_BINS, 1);
    float powers[MOST_FLOOR_BINS];
    for (size_t i = 0; i < count; i++)
        powers[i] = power_of(filter->forward->out[(i * stride - size / 4) & (size - 1)]);
    return percentile(powers, count, FLOOR_QUANTILE) / (float)-log1p(-FLOOR_QUANTILE);
}

static float usual_floor(struct crash_filter *filter, float floor)
{
    float floors[MOST_FRAMES_REMEMBERED];
    filter->floors[(size_t)filter->frames++ % filter->remembered] = floor;
    size_t count = MIN((size_t)filter->frames, filter->remembered);
    memcpy(floors, filter->floors, count * sizeof *floors);
    return percentile(floors, count, 0.5);
}

/* Splits each bin into what is kept, which stays in the spectrum, and the rest, which is taken from
 * the output. */
static void remove_crash(struct crash_filter *filter, float floor, float crash)
{
    const struct fft *inverse = filter->inverse;
    float complex *bins = filter->forward->out;
    for (size_t i = 0; i < filter->size; i++) {
        float wanted = filter->usual_powers[i] + MAX(power_of(bins[i]) - NOISE_CEILING * floor, 0);
        inverse->in[i] = bins[i] * (crash / (wanted + crash));
        bins[i] -= inverse->in[i];
    }
    fft_run(inverse);
    for (size_t i = 0; i < filter->size; i++)
        filter->output[i] -= inverse->out[i] * (filter->window[i] / (float)filter->size);
}

/* Gives so much of the frame's first half, which the last frame has overlapped. */
static void filter_frame(struct crash_filter *filter, size_t wanted)
{
    const size_t half = filter->size / 2, bins = MIN(half, MOST_FLOOR_BINS);
    memcpy(filter->output + half, filter->input + half, half * sizeof *filter->output);
    weigh_samples(filter->input, filter->window, filter->size, filter->forward->in);
    fft_run(filter->forward);
    float floor = measure_floor(filter, bins), usual = usual_floor(filter, floor);
    if (floor > usual * exp(CHANCE_DEVIATIONS * FLOOR_DEVIATION / sqrt((double)bins)) && usual > 0)
        remove_crash(filter, floor, HEARD_SHARE * (floor - usual));
    learn_powers(filter->usual_powers, filter->forward->out, filter->size,
                 mean_weight(filter->frames, (int)filter->remembered / POWER_MEMORIES + 1));
    if (filter->frames > 1)
        filter->config.take(filter->config.context, (const float *)filter->output, 2 * wanted);
    memcpy(filter->input, filter->input + half, half * sizeof *filter->input);
    memcpy(filter->output, filter->output + half, half * sizeof *filter->output);
}

void crash_filter_process(struct crash_filter *filter, const float complex *samples, size_t count)
{
    for (size_t taken; count > 0; samples += taken, count -= taken) {
        taken = MIN(count, filter->size - filter->filled);
        memcpy(filter->input + filter->filled, samples, taken * sizeof *samples);
        filter->filled += taken;
        if (filter->filled == filter->size)
            filter_frame(filter, filter->filled = filter->size / 2);
    }
}

void crash_filter_finish(struct crash_filter *filter)
{
    for (size_t given; filter->filled > 0; filter->filled -= given) {
        memset(filter->input + filter->filled, 0,
               (filter->size - filter->filled) * sizeof *filter->input);
        filter_frame(filter, given = MIN(filter->filled, filter->size / 2));
    }
}
