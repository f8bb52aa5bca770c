/* WSPR's channel code: convolutional (rate 1/2, constraint length 32), interleaved, and joined with
 * a known sync pattern. A symbol is its sync bit plus twice its coded bit. */
#pragma once

#include "modes/wspr/message.h"
#include "modes/wspr/wspr.h"

enum { WSPR_STEPS = WSPR_SYMBOLS / 2 }; /* the message's bits, and then zeros */

extern const char wspr_sync_pattern[WSPR_SYMBOLS + 1];

static inline unsigned wspr_sync(size_t symbol)
{
    return wspr_sync_pattern[symbol] == '1';
}

/* The two coded bits for a register whose newest bit is lowest; the first is the higher. */
static inline unsigned wspr_coded_pair(uint32_t recent_bits)
{
    return (unsigned)(__builtin_parity(recent_bits & 0xF2D05351) << 1 |
                      __builtin_parity(recent_bits & 0xE4613C47));
}

/* The symbol that carries each coded bit: bit-reversed counting, less the numbers that are too
 * high. */
void wspr_interleaving(uint8_t places[WSPR_SYMBOLS]);

void wspr_encode(uint64_t bits, uint8_t symbols[WSPR_SYMBOLS]);
