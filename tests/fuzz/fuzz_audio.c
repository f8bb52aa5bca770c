/* Recognition by content, the WAV stream header, the framing of each kind, and the samples behind
 * it. */

#include "reading.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    try_reading_bytes(bytes, size, false);
    return 0;
}
