/* What the reader promises, of audio and of I/Q alike. */
#pragma once

#include "audio/reader.h"
#include "base/system.h"
#include "fuzz.h"

#include <math.h>
#include <sys/mman.h>
#include <unistd.h>

/* A few compressed bytes can stand for hours. */
enum { MOST_READS = 50 };

static inline void check_facts(const struct facts *facts)
{
    char text[400];
    double center_hz = facts->center_hz.value, dial_hz = facts_dial(facts).hz;
    require(center_hz >= 0 && center_hz <= HIGHEST_CENTER_HZ, "the centre is possible");
    require(dial_hz >= 0 && dial_hz <= HIGHEST_CENTER_HZ, "the dial is possible");
    require(facts->start_utc_s.value >= 0 && facts->start_utc_s.value < 1e10,
            "the start is possible");
    describe_tuning(facts, text, sizeof text);
}

static inline void read_through(struct audio_reader *reader)
{
    struct failure failure;
    const struct audio_info *info = audio_reader_info(reader);
    char text[400];
    require(info->rate_hz >= (info->is_iq ? MIN_IQ_RATE_HZ : MIN_RATE_HZ) &&
                info->rate_hz <= (info->is_iq ? MAX_IQ_RATE_HZ : MAX_RATE_HZ),
            "the rate is within its limits");
    require(fabs(info->exact_rate_hz / info->rate_hz - 1) < 0.002, "the exact rate is near it");
    check_facts(&info->facts);
    if (info->is_iq)
        describe_facts(&info->facts, text, sizeof text);
    size_t count = 1;
    for (int reads = 0; reads < MOST_READS && count > 0; reads++) {
        const float *samples = audio_reader_read(reader, &count, &failure);
        if (!samples)
            return;
        if (audio_reader_warning(reader, &failure))
            require(*failure.text, "a warning has a reason");
        require(!info->is_iq || count % 2 == 0, "I/Q comes in pairs");
        for (size_t i = 0; i < count; i++)
            require(isfinite(samples[i]), "samples are finite");
    }
}

static inline void try_reading(const char *path, bool takes_iq)
{
    struct audio_reader_config config = {
        .type = AUDIO_UNKNOWN,
        .raw = {.rate_hz = DEFAULT_RATE_HZ, .format = PCM_S16, .channels = 1},
        .takes_iq = takes_iq};
    struct failure failure = {""};
    require(setenv("PATH", "/nowhere", 1) == 0, "ffmpeg, which is not under test, is out of reach");
    struct audio_reader *reader = audio_reader_create(path, &config, &failure);
    if (reader) {
        require(takes_iq || !audio_reader_info(reader)->is_iq, "I/Q comes only if it is wanted");
        read_through(reader);
    } else {
        require(*failure.text, "a refusal has a reason");
    }
    audio_reader_destroy(reader);
}

/* As a file with no telling name. */
static inline void try_reading_bytes(const uint8_t *bytes, size_t size, bool takes_iq)
{
    char path[32];
    int fd = memfd_create("audio", 0);
    require(fd >= 0 && write_all(fd, bytes, size), "the input is stored");
    format_text(path, sizeof path, "/proc/self/fd/%d", fd);
    try_reading(path, takes_iq);
    close(fd);
}
