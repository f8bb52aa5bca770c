#include "audio/byte_source.h"

#include "base/system.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

size_t byte_source_peek(struct byte_source *source, size_t wanted, const uint8_t **bytes)
{
    while (source->end - source->start < wanted && !source->ended) {
        if (source->start + wanted > BYTE_SOURCE_SIZE || source->start == source->end) {
            source->end -= source->start;
            memmove(source->buffer, source->buffer + source->start, source->end);
            source->start = 0;
        }
        if (source->before_read)
            source->before_read(source->context);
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

size_t byte_source_glance(struct byte_source *source, const uint8_t **bytes)
{
    size_t waiting = source->end - source->start;
    bool more = waiting < BYTE_SOURCE_SIZE &&
                poll(&(struct pollfd){.fd = source->fd, .events = POLLIN}, 1, 0) > 0;
    return byte_source_peek(source, waiting + more, bytes);
}

size_t byte_source_read_at(const struct byte_source *source, uint64_t position, void *bytes,
                           size_t size)
{
    if (position >= source->file_bytes)
        return 0;
    ssize_t count = pread(source->fd, bytes, size, (off_t)(source->file_start + position));
    return (size_t)MAX(count, 0);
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
