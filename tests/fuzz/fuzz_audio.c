/* Recognition by content, the WAV stream header, the framing of each kind, and the samples behind
 * it. */

#include "audio/reader.h"
#include "base/system.h"
#include "fuzz.h"

#include <math.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

/* A few compressed bytes can stand for hours. */
enum { MOST_READS = 50 };

static void read_through(struct audio_reader *reader)
{
    struct failure failure;
    int rate_hz = audio_reader_info(reader)->rate_hz;
    require(rate_hz >= MIN_RATE_HZ && rate_hz <= MAX_RATE_HZ, "the rate is within its limits");
    size_t count = 1;
    for (int reads = 0; reads < MOST_READS && count > 0; reads++) {
        const float *samples = audio_reader_read(reader, &count, &failure);
        if (!samples)
            return;
        if (audio_reader_warning(reader, &failure))
            require(*failure.text, "a warning has a reason");
        for (size_t i = 0; i < count; i++)
            require(isfinite(samples[i]), "samples are finite");
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    static const struct audio_reader_config config = {
        .type = AUDIO_UNKNOWN,
        .raw = {.rate_hz = DEFAULT_RATE_HZ, .format = PCM_S16, .channels = 1}};
    struct failure failure = {""};
    char path[32];
    require(setenv("PATH", "/nowhere", 1) == 0, "ffmpeg, which is not under test, is out of reach");
    int fd = memfd_create("audio", 0);
    require(fd >= 0 && write_all(fd, bytes, size), "the input is stored");
    format_text(path, sizeof path, "/proc/self/fd/%d", fd);
    struct audio_reader *reader = audio_reader_create(path, &config, &failure);
    if (reader)
        read_through(reader);
    else
        require(*failure.text, "a refusal has a reason");
    audio_reader_destroy(reader);
    close(fd);
    return 0;
}
