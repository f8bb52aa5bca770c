/* What the reader promises, of audio and of I/Q alike. */
#pragma once

#include "audio/reader.h"
#include "fuzz.h"

#include <math.h>

/* A few compressed bytes can stand for hours. */
enum { MOST_READS = 50 };

static inline void read_through(struct audio_reader *reader)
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
