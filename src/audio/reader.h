/* The audio reader: any supported type, from a file or a pipe, as mono floats at the rate wanted.
 *
 * It hands over what has arrived without waiting for more, so it suits live streams. Either every
 * sample is handed over, or a warning or a failure names the cause and says how much was read. */
#pragma once

#include "audio/pcm.h"
#include "audio/type.h"

struct audio_reader_config {
    int type;              /* enum audio_type; AUDIO_UNKNOWN to recognise it by content */
    struct pcm_layout raw; /* for audio with no header; `channel` holds for every type */
    int rate_hz;           /* to convert to; 0 keeps the input's own */
};

struct audio_info {
    bool raw;        /* no header was found */
    int rate_hz;     /* of the samples handed over */
    double length_s; /* an estimate; 0 if unknown, as from a pipe */
    bool empty;      /* not one byte came */
};

/* A path of "-" is standard input. A terminal is refused. */
struct audio_reader *audio_reader_create(const char *path, const struct audio_reader_config *config,
                                         struct failure *failure);
void audio_reader_destroy(struct audio_reader *reader);

const struct audio_info *audio_reader_info(const struct audio_reader *reader);

/* The next samples, valid until the next call. `count` is 0 at the end; NULL is a failure. */
const float *audio_reader_read(struct audio_reader *reader, size_t *count, struct failure *failure);

/* The pcm_peak() of the input behind the last samples. */
float audio_reader_peak(const struct audio_reader *reader);

/* Whether a flaw has been found since the last call. Reading goes on past it. */
bool audio_reader_warning(struct audio_reader *reader, struct failure *warning);

/* Whether nearly all of the power so far was too high in pitch for the rate wanted. */
bool audio_reader_lost_most(const struct audio_reader *reader);
