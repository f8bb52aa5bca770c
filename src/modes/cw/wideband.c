#include "modes/cw/wideband.h"

/* Of M noise powers, the largest passes ln M + 5 times their mean once in 150 times. The slicer's
 * margin over the noise is four times. */
static const float RARE_EXCESS = 5, SLICER_MARGIN = 4;

void cw_wideband_start(struct cw_wideband *wideband)
{
    for (int sample = 0; sample < WIDEBAND_PERIOD; sample++)
        for (int filter = 0; filter < WIDEBAND_FILTERS; filter++) {
            float complex mixer =
                phasor((double)sample * (filter - WIDEBAND_FILTERS / 2.0) / WIDEBAND_PERIOD);
            wideband->mixers[sample].real[filter] = crealf(mixer) / 2;
            wideband->mixers[sample].imaginary[filter] = cimagf(mixer) / 2;
        }
}

VECTORIZED void cw_wideband_put(struct cw_wideband *wideband, int64_t tick,
                                const float complex samples[2])
{
    struct wideband_row sum = {0};
    for (int i = 0; i < 2; i++) {
        const struct wideband_row *mixer = &wideband->mixers[(2 * tick + i) % WIDEBAND_PERIOD];
        float real = crealf(samples[i]), imaginary = cimagf(samples[i]);
        for (int filter = 0; filter < WIDEBAND_FILTERS; filter++) {
            sum.real[filter] += real * mixer->real[filter] - imaginary * mixer->imaginary[filter];
            sum.imaginary[filter] +=
                real * mixer->imaginary[filter] + imaginary * mixer->real[filter];
        }
    }
    wideband->ticks[tick & (WIDEBAND_HISTORY - 1)] = sum;
}

VECTORIZED float cw_wideband_power(const struct cw_wideband *wideband, int64_t tick)
{
    struct wideband_row sum = {0};
    float powers[WIDEBAND_FILTERS], length = (float)(2 * wideband->radius + 1);
    for (int64_t at = tick - wideband->radius; at <= tick + wideband->radius; at++) {
        const struct wideband_row *row = &wideband->ticks[at & (WIDEBAND_HISTORY - 1)];
#pragma GCC unroll 1
        for (int filter = 0; filter < WIDEBAND_FILTERS; filter++) {
            sum.real[filter] += row->real[filter];
            sum.imaginary[filter] += row->imaginary[filter];
        }
    }
    for (int filter = 0; filter < WIDEBAND_FILTERS; filter++)
        powers[filter] =
            sum.real[filter] * sum.real[filter] + sum.imaginary[filter] * sum.imaginary[filter];
    for (int half = WIDEBAND_FILTERS / 2; half > 0; half /= 2)
        for (int filter = 0; filter < half; filter++)
            powers[filter] = MAX(powers[filter], powers[filter + half]);
    return powers[0] / (length * length);
}

float cw_wideband_noise_hz(int radius, float bandwidth_hz)
{
    float filter_hz = WIDEBAND_RATE_HZ / (2 * (2 * (float)radius + 1));
    return MIN(bandwidth_hz,
               filter_hz * (logf(MAX(bandwidth_hz / filter_hz, 1)) + RARE_EXCESS) / SLICER_MARGIN);
}
