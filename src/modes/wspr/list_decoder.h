/* Decodes the convolutional code by keeping the likeliest paths at each step (the M-algorithm).
 *
 * The code reads as well from its end as from its start, and the two directions lean on different
 * symbols, so both are tried.
 *
 * A message's evidence is log2 of how much likelier the soft bits are with it than with random
 * bits. Whatever the soft bits are, a wrong message has evidence E with a chance of 2^-E at most.
 * There are 2^50 messages, so one is accepted only with well over 50 bits. */
#pragma once

#include "modes/wspr/code.h"

enum { MOST_PATHS = 1 << 15 };

struct wspr_list_decoder *wspr_list_decoder_create(struct failure *failure);
void wspr_list_decoder_destroy(struct wspr_list_decoder *decoder);

/* `odds` are in nepers, for each symbol's bit being 1. Returns false if no message is sure enough.
 */
bool wspr_list_decode(struct wspr_list_decoder *decoder, const float odds[WSPR_SYMBOLS],
                      size_t paths, struct wspr_message *message);
