/* Estimates the levels of the noise, of other signals and of the signal itself, symbol by symbol,
 * by expectation-maximization on the non-coherent detector. They change within a frame: a
 * receiver's AGC acts, stations start late, paths fade, and a neighbour covers only some tones. */
#pragma once

#include "modes/ft8/likelihood.h"

void ft8_measure_levels(const struct ft8_protocol *protocol, const struct ft8_tones *tones,
                        struct ft8_levels *levels);
