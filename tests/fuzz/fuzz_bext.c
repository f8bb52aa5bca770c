/* A broadcast WAV: the search for its chunks, and the time in bext. */

#include "audio/bext.h"
#include "reading.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    try_reading_bytes(bytes, size, true);
    if (size < BEXT_BYTES)
        return 0;
    struct facts facts = {0};
    bext_read(bytes + size - BEXT_BYTES, (int)(little_endian(bytes, 4) >> 1), &facts);
    check_facts(&facts);
    return 0;
}
