#include "channel/path.h"

#include "channel/fading.h"

#include <stdlib.h>

const char *const path_names[] = {"steady", "slow", "moderate", "poor", "flutter", NULL};

static const struct {
    double delay_s, spread_hz;
} rays[] = {[PATH_SLOW] = {0.0005, 0.1},
            [PATH_MODERATE] = {0.001, 0.5},
            [PATH_POOR] = {0.002, 1},
            [PATH_FLUTTER] = {0.0005, 10}};

/* Half the Hilbert filter's length. It is accurate from 100 Hz up. */
static const double HILBERT_REACH_S = 0.016;
/* Room left for peaks, in multiples of the RMS level: of noise, a signal, and fading's gain. */
static const double NOISE_CREST = 6, SIGNAL_CREST = 2, FADING_CREST = 3.5;
/* Audio is on where its power, over this long, is within 6 dB of its mean while on. */
static const double ON_FRAME_S = 0.004, ON_SHARE = 0.25, SHORTEST_GAP_S = 0.012;

enum { RING = 8192, LONGEST_REACH = RING / 2 - 1 };

struct path {
    struct path_config config;
    float gain, noise_amplitude;
    struct random random;
    struct fading direct, echo;
    int64_t taken, given;
    int reach, echo_delay;
    float hilbert[LONGEST_REACH + 1];
    float input[RING];
    float complex analytic[RING];
};

static void design_hilbert(struct path *path)
{
    path->reach = (int)MIN(HILBERT_REACH_S * path->config.rate_hz, LONGEST_REACH);
    for (int i = 1; i <= path->reach; i += 2) {
        double angle = M_PI * i / (path->reach + 1);
        double blackman = 0.42 + 0.5 * cos(angle) + 0.08 * cos(2 * angle);
        path->hilbert[i] = (float)(2 / (M_PI * i) * blackman);
    }
}

struct path *path_create(const struct path_config *config, struct failure *failure)
{
    struct path *path = allocate(1, sizeof *path, failure);
    if (!path)
        return NULL;
    path->config = *config;
    path->random = (struct random){(uint64_t)config->seed};
    double spread_hz = rays[config->kind].spread_hz;
    fading_start(&path->direct, spread_hz, config->rate_hz, random_bits(&path->random));
    fading_start(&path->echo, spread_hz, config->rate_hz, random_bits(&path->random));
    path->echo_delay = (int)lround(rays[config->kind].delay_s * config->rate_hz);
    if (config->kind != PATH_STEADY || config->offset_hz != 0 || config->drift_hz_per_s != 0)
        design_hilbert(path);

    double noise_rms = sqrt(config->signal_power * pow(10, -config->snr_db / 10) * config->rate_hz /
                            2 / SNR_BANDWIDTH_HZ);
    double signal_peak = sqrt(config->signal_power) * SIGNAL_CREST *
                         (config->kind == PATH_STEADY ? 1 : FADING_CREST);
    bool changes_level = noise_rms > 0 || config->kind != PATH_STEADY;
    path->gain = changes_level ? (float)(1 / MAX(signal_peak + NOISE_CREST * noise_rms, 1)) : 1;
    path->noise_amplitude = (float)(noise_rms * M_SQRT2);
    return path;
}

void path_destroy(struct path *path)
{
    free(path);
}

double path_gain(const struct path *path)
{
    return path->gain;
}

static float complex analytic_sample(const struct path *path, int64_t at)
{
    float quadrature = 0;
    for (int i = 1; i <= path->reach; i += 2)
        quadrature += path->hilbert[i] *
                      (path->input[(at - i) & (RING - 1)] - path->input[(at + i) & (RING - 1)]);
    return complex_of(path->input[at & (RING - 1)], quadrature);
}

static float next_output(struct path *path)
{
    const struct path_config *config = &path->config;
    int64_t at = path->given++;
    float complex signal = path->analytic[at & (RING - 1)] = analytic_sample(path, at);
    if (config->kind != PATH_STEADY) {
        float complex echo = path->analytic[(at - path->echo_delay) & (RING - 1)];
        signal = (signal * fading_next(&path->direct) + echo * fading_next(&path->echo)) *
                 (float)M_SQRT1_2;
    }
    if (config->offset_hz != 0 || config->drift_hz_per_s != 0) {
        double time_s = (double)at / config->rate_hz;
        signal *= phasor((config->offset_hz + config->drift_hz_per_s * time_s / 2) * time_s);
    }
    return path->gain * crealf(signal + path->noise_amplitude * random_gaussian(&path->random));
}

size_t path_process(struct path *path, float *samples, size_t count)
{
    size_t made = 0;
    for (size_t i = 0; i < count; i++) {
        path->input[path->taken++ & (RING - 1)] = samples[i];
        if (path->taken > path->reach)
            samples[made++] = next_output(path);
    }
    return made;
}

size_t path_flush(struct path *path, float *samples, size_t capacity)
{
    size_t made = 0;
    while (made < capacity && path->given < path->taken) {
        path->input[(path->given + path->reach) & (RING - 1)] = 0;
        samples[made++] = next_output(path);
    }
    return made;
}

/* The mean power of the frames at or above `bar`, and of the dips between them that are too short
 * to be gaps, as where PSK reverses. */
static double mean_above(const float *samples, size_t count, int rate_hz, double bar)
{
    size_t frame = (size_t)(ON_FRAME_S * rate_hz), counted = 0, dip = count;
    double sum = 0, dip_sum = 0;
    for (size_t start = 0; start + frame <= count; start += frame) {
        double energy = 0;
        for (size_t i = start; i < start + frame; i++)
            energy += (double)samples[i] * samples[i];
        if (energy <= bar * (double)frame) {
            dip += frame;
            dip_sum += energy;
            continue;
        }
        bool bridged = (double)dip <= SHORTEST_GAP_S * rate_hz;
        sum += energy + (bridged ? dip_sum : 0);
        counted += frame + (bridged ? dip : 0);
        dip = 0;
        dip_sum = 0;
    }
    return counted ? sum / (double)counted : 0;
}

double power_while_on(const float *samples, size_t count, int rate_hz)
{
    double power = 0;
    for (int round = 0; round < 4; round++)
        power = mean_above(samples, count, rate_hz, ON_SHARE * power);
    return power;
}
