/* dribble SIZE: copies its input to a pipe in writes of SIZE bytes, letting the reader drain each
 * of the first few thousand so that it really sees them one by one. */

#include "base/system.h"

#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { DRAINED_WRITES = 3000 };

int main(int argc, char **argv)
{
    static char piece[1 << 16];
    size_t size = argc == 2 ? strtoul(argv[1], NULL, 10) : 0;
    if (size == 0 || size > sizeof piece)
        return 2;
    for (size_t count, writes = 0; (count = fread(piece, 1, size, stdin)) > 0; writes++) {
        if (!write_all(STDOUT_FILENO, piece, count))
            return 1;
        int waiting;
        for (int tries = 0; writes < DRAINED_WRITES && tries < 100; tries++)
            if (ioctl(STDOUT_FILENO, FIONREAD, &waiting) == 0 && waiting > 0)
                sched_yield();
    }
    return 0;
}
