#include "base/read_ahead.h"

#include "base/system.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

struct relay {
    int from, to; /* `from` is -1 once it has ended */
    size_t size, first, count;
    char ring[];
};

static void fill(struct relay *relay)
{
    size_t end = (relay->first + relay->count) % relay->size;
    ssize_t got = read_some(relay->from, relay->ring + end,
                            MIN(relay->size - relay->count, relay->size - end));
    if (got > 0) {
        relay->count += (size_t)got;
        return;
    }
    close(relay->from);
    relay->from = -1;
}

/* Returns false if the reader has gone. */
static bool drain(struct relay *relay)
{
    ssize_t put =
        write(relay->to, relay->ring + relay->first, MIN(relay->count, relay->size - relay->first));
    if (put < 0)
        return errno == EAGAIN || errno == EINTR;
    relay->count -= (size_t)put;
    relay->first = relay->count ? (relay->first + (size_t)put) % relay->size : 0;
    return true;
}

static void *pass_on(void *context)
{
    struct relay *relay = context;
    while (relay->from >= 0 || relay->count > 0) {
        bool has_room = relay->count < relay->size;
        struct pollfd ends[] = {{has_room ? relay->from : -1, POLLIN, 0},
                                {relay->count > 0 ? relay->to : -1, POLLOUT, 0}};
        if (poll(ends, COUNT_OF(ends), -1) > 0 && has_room && ends[0].revents)
            fill(relay);
        if (ends[1].revents && !drain(relay))
            break;
    }
    close(relay->to);
    free(relay);
    return NULL;
}

bool read_ahead(int fd, size_t bytes, struct failure *failure)
{
    struct stat status;
    if (fstat(fd, &status) != 0 || !S_ISFIFO(status.st_mode))
        return true;
    struct relay *relay = allocate(1, sizeof *relay + bytes, failure);
    if (!relay)
        return false;
    int ends[2], from = fcntl(fd, F_DUPFD_CLOEXEC, 0), error;
    pthread_t thread;
    if (from < 0 || pipe2(ends, O_CLOEXEC) != 0 || fcntl(ends[1], F_SETFL, O_NONBLOCK) != 0 ||
        dup2(ends[0], fd) < 0) {
        error = errno;
    } else {
        close(ends[0]);
        *relay = (struct relay){.from = from, .to = ends[1], .size = bytes};
        if (!(error = start_thread(&thread, pass_on, relay)))
            return pthread_detach(thread) == 0;
    }
    free(relay);
    return fail(failure, "cannot read ahead of the decoder: %s", strerror(error));
}
