/* PSK31's alphabet, and how its bits turn the phase.
 *
 * A code starts and ends with 1 and holds no 00, which instead follows it. The highest bit goes
 * first. Idle is more zeros. */
#pragma once

#include "dsp/maths.h"

enum { VARICODE_MAX_BITS = 12 };

extern const uint16_t varicodes[256];

int varicode_length(unsigned code);

/* -1 if it is not a code. */
int varicode_byte(unsigned code);

enum psk_keying { KEYING_BINARY, KEYING_QUADRATURE, KEYING_QUADRATURE_REVERSED, KEYING_COUNT };

/* The phase step, in quarter turns, for the newest (lowest) of the last five bits. */
unsigned psk_step(unsigned recent_bits, enum psk_keying keying);

static inline float complex quarter_turns(unsigned count)
{
    static const float cosine[] = {1, 0, -1, 0};
    return complex_of(cosine[count & 3], cosine[(count + 3) & 3]);
}
