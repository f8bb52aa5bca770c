#include "audio/byte_source.h"

#include "base/system.h"

#include <errno.h>
#include <string.h>

size_t byte_source_peek(struct byte_source *source, size_t wanted, const uint8_t **bytes)
{
    while (source->end - source->start < wanted && !source->ended) {
        if (source->start + wanted > BYTE_SOURCE_SIZE || source->start == source->end) {
            source->end -= source->start;
            memmove(source->buffer, source->buffer + source->start, source->end);
            source->start = 0;
        }
        ssize_t count =
            read_some(source->fd, source->buffer + source->end, BYTE_SOURCE_SIZE - source->end);
        if (count < 0)
            source->error = errno;
        if (count <= 0)
            source->ended = true;
        else
            source->end += (size_t)count;
    }
    *bytes = source->buffer + source->start;
    return source->end - source->start;
}

bool byte_source_skip(struct byte_source *source, uint64_t count)
{
    while (count > 0) {
        const uint8_t *bytes;
        size_t waiting = byte_source_peek(source, 1, &bytes), taken = (size_t)MIN(count, waiting);
        if (taken == 0)
            return false;
        source->start += taken;
        source->position += taken;
        count -= taken;
    }
    return true;
}
