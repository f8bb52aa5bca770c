/* The WAV header, read and written as a stream.
 *
 * libsndfile stops at the length that a header claims, which a writer into a pipe can only guess.
 * So uncompressed WAV is read here, and the claim only says where to look for another chunk. */
#pragma once

#include "audio/auxi.h"
#include "audio/byte_source.h"
#include "audio/pcm.h"

enum { WAV_HEADER_BYTES = 44, LONGEST_WAV_HEADER = WAV_HEADER_BYTES + 8 + AUXI_BYTES };
#define WAV_UNKNOWN_LENGTH UINT64_MAX

enum wav_content { WAV_PCM, WAV_MPEG, WAV_COMPRESSED };

/* These two take nothing from the source, which is at the start of the file. */
enum wav_content wav_content(struct byte_source *source);

/* Learns from the auxi and bext chunks, whatever the samples are. */
void wav_read_facts(struct byte_source *source, struct facts *facts);

struct wav_claims {
    uint64_t data_bytes;         /* in the first data chunk; 0 if the writer did not know */
    uint64_t data_end, riff_end; /* as positions in the source */
    bool odd;                    /* a pad byte follows `data_end` */
    bool is_stamped;             /* by a KiwiSDR */
};

/* Leaves the source at the first sample. Fills in all of the layout but `channel`, and checks none
 * of its limits; with no layout, any format will do. */
bool wav_read_header(struct byte_source *source, struct pcm_layout *layout,
                     struct wav_claims *claims, struct failure *failure);

enum wav_next { WAV_NO_CHUNK, WAV_SAMPLES, WAV_OTHER_CHUNK, WAV_CUT_CHUNK };

/* At `data_end`: enters a further data chunk, or skips a chunk of another name. */
enum wav_next wav_pass_chunk(struct byte_source *source, struct wav_claims *claims);

/* `auxi` is the body of that chunk, or NULL. Returns the header's size. */
size_t wav_make_header(const struct pcm_layout *layout, const uint8_t *auxi, uint64_t data_bytes,
                       uint8_t header[LONGEST_WAV_HEADER]);
