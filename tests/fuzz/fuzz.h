/* What the fuzz targets share. Each target is one file, with its kept inputs in inputs/NAME. */
#pragma once

#include "base/text_file.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static inline void require(bool holds, const char *promise)
{
    if (holds)
        return;
    (void)fprintf(stderr, "broken: %s\n", promise);
    abort();
}

/* Hands over the bytes as a user's text file would arrive, if they can be one. */
static inline int as_text(const uint8_t *bytes, size_t size, void (*use)(char *text))
{
    struct failure failure;
    char *text = decode_text(bytes, size, NULL, &failure);
    if (text)
        use(text);
    free(text);
    return 0;
}
