/* Audio that libsndfile decodes, from a file or from a pipe whose first bytes are already read. */
#pragma once

#include "audio/pcm.h"
#include "audio/recognise.h"

#include <sys/types.h>

/* Takes over the reading of `source`. Fills in all of the layout but `channel`, and the length in
 * frames, which is 0 if unknown. */
struct codec *codec_create(struct byte_source *source, enum audio_type type,
                           struct pcm_layout *layout, uint64_t *frames, struct failure *failure);
void codec_destroy(struct codec *codec);

/* Returns how many samples it wrote: 0 at the end, -1 on failure. */
ssize_t codec_read(struct codec *codec, float *mono, size_t capacity, struct failure *failure);
