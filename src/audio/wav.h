/* The WAV header, read and written as a stream.
 *
 * libsndfile stops at the length that a header claims, which a writer into a pipe can only guess.
 * So uncompressed WAV is read here, and the claim only says where to look for a trailing chunk. */
#pragma once

#include "audio/byte_source.h"
#include "audio/pcm.h"

enum { WAV_HEADER_BYTES = 44 };
#define WAV_UNKNOWN_LENGTH UINT64_MAX

/* Whether the source holds a kind of WAV that wav_read_header() leaves to libsndfile. */
bool wav_needs_codec(struct byte_source *source);

/* Leaves the source at the first sample. Fills in all of the layout but `channel`. */
bool wav_read_header(struct byte_source *source, struct pcm_layout *layout, uint64_t *data_bytes,
                     struct failure *failure);

/* At the claimed end of the samples: skips tags. Returns true if another WAV file follows. */
bool wav_skip_trailer(struct byte_source *source, uint64_t data_bytes);

void wav_make_header(const struct pcm_layout *layout, uint64_t data_bytes,
                     uint8_t header[WAV_HEADER_BYTES]);
