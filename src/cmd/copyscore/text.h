/* A text as it is scored: the characters that a reader would be left with.
 *
 * The bytes pass through base/copy_filter, as a decoder's do, so any bytes at all make a text.
 * Backspaces are applied, a no-break space is a space, and line ends at the very end are dropped.
 * What counts as a letter or as white space follows LC_CTYPE. */
#pragma once

#include "base/failure.h"

struct text {
    uint32_t *characters;
    size_t length;
};

enum spacing {
    SPACING_KEPT,
    SPACING_SQUEEZED, /* a run of white space is one space, and nothing at either end */
    SPACING_IGNORED,
};

struct text_rules {
    bool ignores_case;
    int spacing; /* enum spacing */
};

/* The characters are freed with free(). `guessed` is whether any byte was read as Windows-1252. */
bool parse_text(const uint8_t *bytes, size_t size, struct text_rules rules, struct text *text,
                bool *guessed, struct failure *failure);

static inline struct text part_of_text(struct text text, size_t from, size_t to)
{
    return (struct text){text.characters + from, to - from};
}
