/* A descriptor with look-ahead, so that a pipe can be examined before it is read. */
#pragma once

#include "base/common.h"

enum { BYTE_SOURCE_SIZE = 1 << 16 };

/* Starts zeroed, apart from `fd`. */
struct byte_source {
    int fd;
    int error; /* errno of a failed read, which also ends the input */
    bool ended;
    uint64_t position; /* of the next byte to be taken */
    size_t start, end;
    uint8_t buffer[BYTE_SOURCE_SIZE];
};

/* Waits for `wanted` bytes, at most BYTE_SOURCE_SIZE. Returns how many are waiting: perhaps more,
 * and fewer only at the end of the input. */
size_t byte_source_peek(struct byte_source *source, size_t wanted, const uint8_t **bytes);

/* Returns false if the input ended first. */
bool byte_source_skip(struct byte_source *source, uint64_t count);
