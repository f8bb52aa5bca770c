/* The packets of Vorbis and of Opus (RFC 7845), decoded. */
#pragma once

#include "audio/pcm.h"

#include <ogg/ogg.h>

struct ogg_codec;

/* Whether it can decode the stream that starts with these bytes. */
bool ogg_codec_knows(const uint8_t *bytes, size_t size);

struct ogg_codec *ogg_codec_create(struct failure *failure);
void ogg_codec_destroy(struct ogg_codec *codec);

struct ogg_format {
    int rate_hz, channels;
    int granules_per_frame;
    int64_t delay_granules; /* that come before the first sample */
    bool complete;          /* audio packets come next */
};

/* Takes each header packet in turn. Returns false if it is damaged. */
bool ogg_codec_put_header(struct ogg_codec *codec, ogg_packet *packet, struct ogg_format *format);

/* After a gap: forgets the past, and returns how many frames these packets will give. */
int64_t ogg_codec_restart(struct ogg_codec *codec, ogg_packet *packets, size_t count);

/* Returns how many interleaved frames it made, valid until the next call; -1 if it is damaged. */
int ogg_codec_decode(struct ogg_codec *codec, ogg_packet *packet, const float **samples);
