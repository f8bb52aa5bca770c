/* SDRangel's .sdriq. No fuzzer finds a CRC, so each input is also tried with the right one.
 * fuzz_iq has the file that is known only by its name. */

#include "audio/sdriq.h"
#include "reading.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    try_reading_bytes(bytes, size, true);
    if (size < SDRIQ_HEADER_BYTES)
        return 0;
    uint8_t *mended = malloc(size);
    require(mended, "there is memory");
    memcpy(mended, bytes, size);
    put_little_endian(mended + SDRIQ_CRC_AT, 4, sdriq_crc(bytes));
    require(sdriq_parse(mended).is_intact, "the right CRC is taken");
    try_reading_bytes(mended, size, true);
    free(mended);
    return 0;
}
