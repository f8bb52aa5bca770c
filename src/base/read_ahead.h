/* A software radio drops samples when its pipe is full, which takes a few milliseconds, and a slot
 * takes longer than that to decode. So a thread keeps that pipe empty. */
#pragma once

#include "base/failure.h"

/* If `fd` is a pipe, puts in its place one that gives the same bytes and holds up to `bytes` more.
 * Memory is touched only as far as the reader falls behind. */
bool read_ahead(int fd, size_t bytes, struct failure *failure);
