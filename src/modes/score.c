#include "modes/score.h"

float periodic_share(const float complex *samples, size_t count, size_t least_lag, size_t most_lag)
{
    float most = 0;
    for (size_t lag = least_lag; lag <= MIN(most_lag, count / 2); lag++) {
        float complex common = 0;
        float power = TINY_POWER;
        for (size_t i = lag; i < count; i++) {
            common += samples[i] * conjf(samples[i - lag]);
            power += (power_of(samples[i]) + power_of(samples[i - lag])) / 2;
        }
        most = MAX(most, magnitude_of(common) / power);
    }
    return most;
}
