/* Decodes the convolutional code by keeping the likeliest paths at each step (the M-algorithm).
 *
 * The code reads as well from its end as from its start, and the two directions lean on different
 * symbols, so both are tried.
 *
 * A message's evidence is log2 of how much likelier the soft bits are with it than with random
 * bits: the sum over the symbols of log2(2 P(its bit)). Over random codewords 2^evidence has a mean
 * of 1, whatever the soft bits are. So by Markov's inequality a wrong message has evidence E with a
 * chance of 2^-E at most. There are 2^50 messages, so one is accepted only with well over 50 bits.
 */
#pragma once

#include "modes/wspr/code.h"

enum { MOST_PATHS = 1 << 14 };

struct wspr_list_decoder *wspr_list_decoder_create(struct failure *failure);
void wspr_list_decoder_destroy(struct wspr_list_decoder *decoder);

/* `llrs` are the natural log-likelihood ratios of each symbol's bit being 1. Returns the message's
 * evidence in bits, or 0 if no message is sure enough. */
float wspr_list_decode(struct wspr_list_decoder *decoder, const float llrs[WSPR_SYMBOLS],
                       size_t paths, struct wspr_message *message);
