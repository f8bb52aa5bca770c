/* Two detectors, for paths that hold the carrier's phase for many symbols and for few. Each gives
 * every symbol's log-likelihood ratio (LLR) of a 1 against a 0, for the model in tones.h. */
#pragma once

#include "modes/wspr/tones.h"

/* Soft decision-directed gain estimation. The symbols within `radius` predict a part m of the gain,
 * and leave a Gaussian part of variance v. For the two tones z0 and z1,
 *
 *   LLR = (v (|z1|^2 - |z0|^2) + 2 Re(m* (z1 - z0))) / (1 + v)
 *
 * Better bits make a better prediction, so this is done a few times over. */
void wspr_detect_slow_fading(const struct wspr_tones *tones, int radius, float llrs[WSPR_SYMBOLS]);

/* The estimator-correlator for Rayleigh fading with a Gaussian Doppler spectrum. If x holds the
 * chips of the tones that some bits would send, and R is the gain's covariance over the noise, the
 * bits' log-likelihood is x* R (R + 1)^-1 x. That matrix is a Wiener filter, and is short, so the
 * forward-backward algorithm (BCJR) can sum over all sequences of bits. */
void wspr_detect_fast_fading(const struct wspr_tones *tones, double spread_hz,
                             float llrs[WSPR_SYMBOLS]);
