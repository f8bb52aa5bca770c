/* The modem lines of a mock serial port, which every process shares through the file PORT.lines.
 *
 * It holds "rts=0|1 dtr=0|1", and is locked while a change is made. */
#pragma once

#include <fcntl.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum { RTS_AT = 4, DTR_AT = 10, LINES_SIZE = 12 };

/* Closing the descriptor unlocks them. */
static inline int lock_lines(const char *port)
{
    char path[PATH_MAX];
    (void)snprintf(path, sizeof path, "%s.lines", port);
    int fd = (int)syscall(SYS_openat, AT_FDCWD, path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    while (fd >= 0 && flock(fd, LOCK_EX) != 0) {
    }
    return fd;
}

static inline int read_lines(int fd)
{
    char text[LINES_SIZE] = "";
    return pread(fd, text, sizeof text, 0) < 0
               ? 0
               : (text[RTS_AT] == '1' ? TIOCM_RTS : 0) | (text[DTR_AT] == '1' ? TIOCM_DTR : 0);
}

/* Appends "TIME EVENT". */
static inline void log_event(const char *path, const char *event)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    int fd = (int)syscall(SYS_openat, AT_FDCWD, path, O_WRONLY | O_APPEND | O_CLOEXEC);
    if (fd < 0 || dprintf(fd, "%ld.%09ld %s\n", (long)now.tv_sec, now.tv_nsec, event) < 0)
        abort();
    close(fd);
}

/* Returns the new state in words, without its newline. */
static inline const char *write_lines(int fd, int lines, char text[LINES_SIZE + 1])
{
    (void)snprintf(text, LINES_SIZE + 1, "rts=%d dtr=%d\n", !!(lines & TIOCM_RTS),
                   !!(lines & TIOCM_DTR));
    if (pwrite(fd, text, LINES_SIZE, 0) != LINES_SIZE)
        abort();
    text[LINES_SIZE - 1] = '\0';
    return text;
}
