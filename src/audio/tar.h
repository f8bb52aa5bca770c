/* Finds a file within a tar archive, in the ustar, pax or GNU form. */
#pragma once

#include "audio/byte_source.h"

struct tar_member {
    uint64_t position, bytes; /* as the archive claims */
};

/* The source is a regular file. Returns how many names have this ending, and gives the first. */
size_t tar_find(const struct byte_source *source, const char *ending, struct tar_member *member);
