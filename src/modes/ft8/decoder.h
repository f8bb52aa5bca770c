/* From the chances of the tones to a message, and the odds that it is the right one.
 *
 * Belief propagation and ordered statistics only propose codewords. Each is judged by
 *
 *   odds = P(message) * product over the data symbols of M p(its tone) / Z
 *
 * where M is the number of tones and Z is what the other codewords can be expected to sum to: 1,
 * unless the symbols favour a common form of message, such as CQ. The chances p owe nothing to the
 * code, so by Markov's inequality a wrong codeword reaches odds of exp(x) in under one try in
 * exp(x). That holds in noise, under interference, and however wrong the model of the path is. */
#pragma once

#include "modes/ft8/demodulator.h"

/* The least log-odds that are believed: a million to one. A slot has at most about a thousand
 * tries, so under one slot in a thousand has a false message. */
#define FT8_SURE 13.8F

struct ft8_decision {
    struct ft8_payload payload;
    float log_odds; /* of the best codeword that was proposed; -INFINITY if there was none */
};

/* A priori decoding. A contact awaits one of so few messages that each can simply be tried. */
struct ft8_hypothesis {
    struct ft8_payload payload;
    struct ft8_codeword word;
    float log_prior; /* of its being what is sent at the awaited station's frequency */
};

/* The odds are as above, and Z also takes in the other hypotheses, and the messages that have one
 * or both of their calls. Returns whether it is sure. */
bool ft8_decode_among(const struct ft8_protocol *protocol, const struct ft8_hypothesis *hypotheses,
                      size_t count, const struct ft8_reading *reading,
                      struct ft8_decision *decision);

/* Returns whether it is sure. If `deep`, it searches some ten times as long. */
bool ft8_decode(const struct ft8_protocol *protocol, const struct ft8_code *code,
                const struct ft8_reading *reading, bool deep, struct ft8_decision *decision);
