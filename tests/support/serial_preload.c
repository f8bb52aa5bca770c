/* Gives a pseudo-terminal the modem lines that it lacks, and logs them to $KEY_LOG.
 *
 * Each change is a line of "TIME rts=0|1 dtr=0|1". As on a real port, both start raised. While the
 * file $KEY_FAULT exists, the requests fail. */

#include <dlfcn.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

static int lines = TIOCM_RTS | TIOCM_DTR;

static int set_lines(int bits)
{
    const char *path = getenv("KEY_LOG"), *fault = getenv("KEY_FAULT");
    struct timespec now;
    if (!path || (fault && access(fault, F_OK) == 0)) {
        errno = EIO;
        return -1;
    }
    lines = bits;
    clock_gettime(CLOCK_REALTIME, &now);
    FILE *log = fopen(path, "a");
    if (!log)
        return -1;
    int written = fprintf(log, "%ld.%09ld rts=%d dtr=%d\n", (long)now.tv_sec, now.tv_nsec,
                          !!(lines & TIOCM_RTS), !!(lines & TIOCM_DTR));
    return fclose(log) || written < 0 ? -1 : 0;
}

int ioctl(int fd, unsigned long request, ...) /* NOLINT: the C library's names are reserved */
{
    va_list values;
    va_start(values, request);
    int *bits = va_arg(values, int *);
    va_end(values);
    if (request == TIOCMGET)
        return *bits = lines, 0;
    if (request == TIOCMSET || request == TIOCMBIS || request == TIOCMBIC)
        return set_lines(request == TIOCMSET   ? *bits
                         : request == TIOCMBIS ? lines | *bits
                                               : lines & ~*bits);
    int (*real)(int, unsigned long, ...) =
        (int (*)(int, unsigned long, ...))dlsym(RTLD_NEXT, "ioctl");
    return real(fd, request, bits);
}
