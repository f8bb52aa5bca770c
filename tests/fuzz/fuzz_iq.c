/* I/Q in each of its containers. The first line of the input is the file's name, and the rest is
 * the file. A SigMF record finds samples beside it. */

#include "audio/reader.h"
#include "base/system.h"
#include "fuzz.h"

#include <fcntl.h>
#include <limits.h>
#include <math.h>
#include <unistd.h>

/* A few compressed bytes can stand for hours. */
enum { MOST_READS = 50 };

static void read_through(struct audio_reader *reader)
{
    struct failure failure;
    const struct audio_info *info = audio_reader_info(reader);
    char text[400];
    require(info->rate_hz >= (info->is_iq ? MIN_IQ_RATE_HZ : MIN_RATE_HZ) &&
                info->rate_hz <= (info->is_iq ? MAX_IQ_RATE_HZ : MAX_RATE_HZ),
            "the rate is within its limits");
    require(fabs(info->exact_rate_hz / info->rate_hz - 1) < 0.002, "the exact rate is near it");
    require(info->center_hz >= 0 && info->center_hz <= HIGHEST_CENTER_HZ, "the centre is possible");
    require(info->start_utc_s >= 0 && info->start_utc_s < 1e12, "the start is possible");
    if (info->is_iq)
        describe_facts(&info->facts, text, sizeof text);
    size_t count = 1;
    for (int reads = 0; reads < MOST_READS && count > 0; reads++) {
        const float *samples = audio_reader_read(reader, &count, &failure);
        if (!samples)
            return;
        require(!info->is_iq || count % 2 == 0, "I/Q comes in pairs");
        for (size_t i = 0; i < count; i++)
            require(isfinite(samples[i]), "samples are finite");
    }
}

static void store(const char *path, const uint8_t *bytes, size_t size)
{
    int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
    require(fd >= 0 && write_all(fd, bytes, size) && close(fd) == 0, "the input is stored");
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    static const struct audio_reader_config config = {
        .type = AUDIO_UNKNOWN,
        .raw = {.rate_hz = DEFAULT_RATE_HZ, .format = PCM_S16, .channels = 1},
        .takes_iq = true};
    const uint8_t *newline = memchr(bytes, '\n', MIN(size, NAME_MAX));
    size_t length = newline ? (size_t)(newline - bytes) : 0;
    if (!length || memchr(bytes, '/', length) || *bytes == '.' || !*bytes)
        return 0;
    char folder[] = "/tmp/fuzz_iq.XXXXXX", path[PATH_MAX], samples[PATH_MAX];
    struct failure failure = {""};
    require(setenv("PATH", "/nowhere", 1) == 0, "ffmpeg, which is not under test, is out of reach");
    require(mkdtemp(folder), "there is a folder");
    format_text(path, sizeof path, "%s/%.*s", folder, (int)length, (const char *)bytes);
    format_text(samples, sizeof samples, "%s/a.sigmf-data", folder);
    store(samples, bytes, size);
    store(path, newline + 1, size - length - 1);
    struct audio_reader *reader = audio_reader_create(path, &config, &failure);
    if (reader)
        read_through(reader);
    else
        require(*failure.text, "a refusal has a reason");
    audio_reader_destroy(reader);
    unlink(path);
    unlink(samples);
    require(rmdir(folder) == 0, "nothing is left behind");
    return 0;
}
