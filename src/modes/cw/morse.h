/* The Morse alphabets. A national one gives its letters the codes of Latin ones, and shares the
 * digits, the punctuation and the prosigns.
 *
 * A code is a 1 followed by a bit for each element: 0 for a dot, 1 for a dash. */
#pragma once

#include "modes/cw/settings.h"

enum { MORSE_EMPTY = 1, MORSE_MOST_ELEMENTS = 9, MORSE_CODES = 2 << MORSE_MOST_ELEMENTS };
enum { MORSE_TOO_LONG = 0 };

static inline unsigned morse_extend(unsigned code, bool dash)
{
    return code == MORSE_TOO_LONG || code >= MORSE_CODES / 2 ? MORSE_TOO_LONG : code << 1 | dash;
}

/* As dots and dashes; NULL if no alphabet has the character. */
const char *morse_elements(uint32_t character);

/* MORSE_LATIN for all but the capitals of the others. */
enum morse_alphabet morse_alphabet_of(uint32_t character);

/* In UTF-8; NULL if the code is unknown. */
const char *morse_text(unsigned code, enum morse_alphabet alphabet, bool prefer_prosigns);

/* Minus the log of the chance that a character starts with a code, and that it is that code. */
struct morse_costs {
    float prefix[MORSE_CODES], whole[MORSE_CODES];
};

void morse_costs_build(struct morse_costs *costs, enum morse_alphabet alphabet);
