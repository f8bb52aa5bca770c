/* Descriptors and clocks, with interruptions and short counts dealt with. */
#pragma once

#include "base/common.h"

#include <pthread.h>
#include <sys/types.h>

/* read(), which waits even on a non-blocking descriptor: 0 at the end, -1 with errno. */
ssize_t read_some(int fd, void *bytes, size_t size);

/* Returns false with errno set. */
bool write_all(int fd, const void *bytes, size_t size);

/* Starts a thread that leaves every signal to the others. Returns 0, or an error number. */
int start_thread(pthread_t *thread, void *(*run)(void *context), void *context);

/* Seconds on a clock that is never set. */
double monotonic_s(void);
void sleep_until(double monotonic_time_s);

/* How long the computer has been suspended since it started, which that clock does not count. */
double suspended_s(void);

/* Reads the whole of `text` as a finite decimal number. */
bool parse_number(const char *text, double *number);

/* Whether two paths lead to one file. */
bool is_same_file(const char *one, const char *other);
