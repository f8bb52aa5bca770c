#include "channel/lightning.h"

/* Chosen, not measured: a crash falls by 20 dB in about 0.1 s, the length of a flash of a few
 * strokes, and one in six is more than 6 dB above the median. */
static const double POWER_DECAY_S = 0.02, DEVIATION_DB = 6;

void lightning_start(struct lightning *lightning, double crashes_per_s, double rate_hz,
                     uint64_t seed)
{
    *lightning = (struct lightning){.random = {seed},
                                    .chance = crashes_per_s / rate_hz,
                                    .decay = exp(-1 / (POWER_DECAY_S * rate_hz))};
}

static double next_amplitude(struct lightning *lightning)
{
    lightning->power = lightning->power > TINY_POWER ? lightning->power * lightning->decay : 0;
    if (random_uniform(&lightning->random) < lightning->chance)
        lightning->power += pow(10, DEVIATION_DB * random_normal(&lightning->random) / 10);
    return sqrt(lightning->power);
}

float lightning_next(struct lightning *lightning)
{
    double amplitude = next_amplitude(lightning);
    return (float)(amplitude * random_normal(&lightning->random));
}

float complex lightning_next_iq(struct lightning *lightning)
{
    float amplitude = (float)next_amplitude(lightning);
    return amplitude * random_gaussian(&lightning->random);
}
