/* I/Q in each of its containers. The first line of the input is the file's name, and the rest is
 * the file. A SigMF record finds samples beside it. */

#include "base/system.h"
#include "reading.h"

#include <fcntl.h>
#include <limits.h>
#include <unistd.h>

static void store(const char *path, const uint8_t *bytes, size_t size)
{
    int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
    require(fd >= 0 && write_all(fd, bytes, size) && close(fd) == 0, "the input is stored");
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    const uint8_t *newline = memchr(bytes, '\n', MIN(size, NAME_MAX));
    size_t length = newline ? (size_t)(newline - bytes) : 0;
    if (!length || memchr(bytes, '/', length) || *bytes == '.' || !*bytes)
        return 0;
    char folder[] = "/tmp/fuzz_iq.XXXXXX", path[PATH_MAX], samples[PATH_MAX];
    require(mkdtemp(folder), "there is a folder");
    format_text(path, sizeof path, "%s/%.*s", folder, (int)length, (const char *)bytes);
    format_text(samples, sizeof samples, "%s/a.sigmf-data", folder);
    store(samples, bytes, size);
    store(path, newline + 1, size - length - 1);
    try_reading(path, true);
    unlink(path);
    unlink(samples);
    require(rmdir(folder) == 0, "nothing is left behind");
    return 0;
}
