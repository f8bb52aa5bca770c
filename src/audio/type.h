/* The types of audio that can be named in an option, or by a file's extension. */
#pragma once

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
