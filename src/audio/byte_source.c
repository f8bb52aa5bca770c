#include "audio/byte_source.h"

#include "base/system.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

bool byte_source_open(struct byte_source *source, const char *path, struct failure *failure)
{
    struct stat status;
    source->fd = strcmp(path, "-") == 0 ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                        : open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    if (source->fd < 0 || fstat(source->fd, &status) != 0)
        return fail(failure, "%s", strerror(errno));
    if (S_ISDIR(status.st_mode))
        return fail(failure, "this is a directory; name an audio file");
    off_t at = S_ISREG(status.st_mode) ? lseek(source->fd, 0, SEEK_CUR) : -1;
    if (at >= 0 && at < status.st_size) {
        source->file_start = (uint64_t)at;
        source->file_bytes = (uint64_t)(status.st_size - at);
    }
    return !isatty(source->fd) ||
           fail(failure, "this is a terminal; name an audio file, or pipe audio in");
}

void byte_source_close(struct byte_source *source)
{
    if (source->fd >= 0)
        close(source->fd);
    source->fd = -1;
    source->file_start = source->file_bytes = 0;
}

bool byte_source_narrow(struct byte_source *source, uint64_t position, uint64_t bytes,
                        struct failure *failure)
{
    position = MIN(position, source->file_bytes);
    source->file_start += position;
    source->file_bytes = MIN(bytes, source->file_bytes - position);
    source->is_narrowed = true;
    return lseek(source->fd, (off_t)source->file_start, SEEK_SET) >= 0 ||
           fail(failure, "%s", strerror(errno));
}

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
        if (source->ended)
            break;
        uint64_t room = BYTE_SOURCE_SIZE - source->end;
        if (source->is_narrowed)
            room = MIN(room, source->file_bytes - source->position - (source->end - source->start));
        ssize_t count = read_some(source->fd, source->buffer + source->end, (size_t)room);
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
