/* Tells the type of audio from its first bytes, or from a file's name. */
#pragma once

#include "audio/byte_source.h"
#include "base/failure.h"

enum audio_type {
    AUDIO_UNKNOWN = -1,
    AUDIO_RAW,
    AUDIO_WAV,
    AUDIO_FLAC,
    AUDIO_OGG,
    AUDIO_MP3,
    AUDIO_AIFF,
    AUDIO_AU,
};

/* In the order of the enum, ended by NULL. */
extern const char *const audio_type_names[];

enum audio_type audio_type_of_name(const char *path);

/* Takes nothing from the source. Input with no header is raw, unless it is plainly not audio:
 * then the result is AUDIO_UNKNOWN, with the reason. */
enum audio_type audio_type_of_content(struct byte_source *source, struct failure *failure);
