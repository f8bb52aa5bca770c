#include "audio/mark.h"

#include <string.h>

static bool agrees(const struct mark *mark, const uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < MIN(mark->size, size); i++)
        if (mark->bytes[i] != '?' && bytes[i] != (uint8_t)mark->bytes[i])
            return false;
    return true;
}

bool mark_is_at(const struct mark *mark, const uint8_t *bytes, size_t size)
{
    return mark->size > 0 && mark->size <= size && agrees(mark, bytes, size);
}

size_t mark_find(const struct mark *mark, const uint8_t *bytes, size_t size, bool whole)
{
    const uint8_t *end = bytes + size;
    for (const uint8_t *at = bytes;
         mark->size && (at = memchr(at, mark->bytes[0], (size_t)(end - at))); at++)
        if ((whole ? mark_is_at : agrees)(mark, at, (size_t)(end - at)))
            return (size_t)(at - bytes);
    return size;
}
