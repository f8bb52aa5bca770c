/* What the bits between a start and a stop mean, and how likely each pattern of them is. */
#pragma once

#include "modes/rtty/settings.h"

/* Eight bits and their parity. */
enum { LONGEST_WORD_BITS = 9, MOST_WORDS = 1 << LONGEST_WORD_BITS };

struct framing {
    int bits;
    int parity; /* enum parity */
};

static inline int word_bits(struct framing framing)
{
    return framing.bits + (framing.parity > PARITY_NONE);
}

static inline unsigned character_of(struct framing framing, unsigned word)
{
    return word & ((1U << framing.bits) - 1);
}

/* Minus the log of a word's chance in text, after the word `before`; and in arbitrary data. */
float text_cost(struct framing framing, unsigned word, unsigned before);
float data_cost(struct framing framing, unsigned word);
