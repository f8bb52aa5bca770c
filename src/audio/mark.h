/* The fixed bytes by which a kind of file is known. */
#pragma once

#include "base/common.h"

enum { LONGEST_MARK = 32 };

/* '?' stands for any byte. A mark of no bytes is found nowhere. */
struct mark {
    const char *bytes;
    size_t size;
};
#define MARK(text)                                                                                 \
    {                                                                                              \
        text, sizeof(text) - 1                                                                     \
    }

bool mark_is_at(const struct mark *mark, const uint8_t *bytes, size_t size);

/* Where it first stands, or `size`. Unless it must be `whole`, it may run off the end. Neither of
 * its first two bytes may be '?'. */
size_t mark_find(const struct mark *mark, const uint8_t *bytes, size_t size, bool whole);
