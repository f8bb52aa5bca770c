/* Belief propagation on the LDPC code's checks: layered, normalized min-sum. What the checks say of
 * a symbol's other bits is used to read each of its bits anew (iterative demapping). */
#pragma once

#include "modes/ft8/protocol.h"

/* For each data symbol and each value of its bits, log(M p): p is that value's chance, of M. */
struct ft8_metrics {
    const struct ft8_protocol *protocol;
    float of[FT8_MOST_DATA][FT8_MOST_TONES];
};

/* Log-likelihood ratios, positive for a 0. The bit after the last is a known 0. */
struct ft8_belief {
    float total[FT8_CODE_BITS + 1], from_symbol[FT8_CODE_BITS];
    float from_check[FT8_CHECKS][FT8_CHECK_SIZE];
};

/* `known` is a character for each bit of the payload: 0, 1, or any other if it is not known. */
void ft8_belief_start(struct ft8_belief *belief, const char *known);

/* One iteration. Returns how many checks fail. */
int ft8_belief_iterate(struct ft8_belief *belief, const struct ft8_metrics *metrics);
