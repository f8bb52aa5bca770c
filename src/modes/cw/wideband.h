/* The level of a tone that may be anywhere within 200 Hz of where it should be.
 *
 * A bank of filters, 25 Hz apart, sums the samples over a short window, and the strongest counts.
 * The window is as short as the SNR allows. With one tick the bank is a single wide filter, which a
 * mere hiss passes too; with seven, it lets in no more noise than a filter of 65 Hz. */
#pragma once

#include "dsp/maths.h"

enum { WIDEBAND_RATE_HZ = 500, WIDEBAND_CUTOFF_HZ = 250, WIDEBAND_LONGEST_RADIUS = 3 };
enum { WIDEBAND_FILTERS = 16, WIDEBAND_PERIOD = 20, WIDEBAND_HISTORY = 64 };

struct cw_wideband {
    int radius; /* of the window, in ticks either way */
    struct wideband_row {
        float real[WIDEBAND_FILTERS], imaginary[WIDEBAND_FILTERS];
    } mixers[WIDEBAND_PERIOD], ticks[WIDEBAND_HISTORY];
};

void cw_wideband_start(struct cw_wideband *wideband);

/* Takes the two samples of a tick. */
void cw_wideband_put(struct cw_wideband *wideband, int64_t tick, const float complex samples[2]);

/* The power in the strongest filter, in the window around a tick. */
float cw_wideband_power(const struct cw_wideband *wideband, int64_t tick);

/* The bandwidth of a single filter whose noise would raise as many false alarms as the bank's, with
 * this radius, behind a filter of that noise bandwidth. */
float cw_wideband_noise_hz(int radius, float bandwidth_hz);
