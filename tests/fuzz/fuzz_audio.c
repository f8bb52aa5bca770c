/* Recognition by content, the WAV stream header, the framing of each kind, and the samples behind
 * it. */

#include "base/system.h"
#include "reading.h"

#include <sys/mman.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    char path[32];
    int fd = memfd_create("audio", 0);
    require(fd >= 0 && write_all(fd, bytes, size), "the input is stored");
    format_text(path, sizeof path, "/proc/self/fd/%d", fd);
    try_reading(path, false);
    close(fd);
    return 0;
}
