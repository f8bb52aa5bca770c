#include "dsp/random.h"

uint64_t random_bits(struct random *random)
{
    uint64_t bits = random->state += 0x9E3779B97F4A7C15U;
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EBU;
    return bits ^ bits >> 31;
}

double random_uniform(struct random *random)
{
    return (double)(random_bits(random) >> 11) * 0x1p-53;
}

float complex random_gaussian(struct random *random)
{
    float radius = sqrtf(-logf((float)(1 - random_uniform(random))));
    return radius * phasor(random_uniform(random));
}

double random_normal(struct random *random)
{
    return M_SQRT2 * crealf(random_gaussian(random));
}
