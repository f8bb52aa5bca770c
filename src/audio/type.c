#include "audio/type.h"

#include <string.h>
#include <strings.h>

const char *const audio_type_names[] = {"raw", "wav", "flac", "ogg", "mp3", "aiff", "au", NULL};

enum audio_type audio_type_of_name(const char *path)
{
    const char *dot = strrchr(path, '.');
    for (int type = 0; dot && audio_type_names[type]; type++)
        if (strcasecmp(dot + 1, audio_type_names[type]) == 0)
            return (enum audio_type)type;
    return dot && strcasecmp(dot, ".aif") == 0 ? AUDIO_AIFF : AUDIO_UNKNOWN;
}
