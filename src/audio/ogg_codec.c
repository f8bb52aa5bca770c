#include "audio/ogg_codec.h"

#include "audio/mark.h"

#include <opus_multistream.h>
#include <stdlib.h>
#include <vorbis/codec.h>

enum { VORBIS_HEADERS = 3, OPUS_HEADERS = 2, OPUS_RATE_HZ = 48000 };
/* Opus's 120 ms; Vorbis gives at most 4096. */
enum { MOST_PACKET_FRAMES = 5760 };
static const struct mark vorbis_head = MARK("\1vorbis"), opus_head = MARK("OpusHead");

struct ogg_codec {
    int headers, channels, rate_hz;
    float *samples;
    OpusMSDecoder *opus;
    vorbis_info info;
    vorbis_comment comment;
    vorbis_dsp_state synthesis;
    vorbis_block block;
};

bool ogg_codec_knows(const uint8_t *bytes, size_t size)
{
    return mark_is_at(&vorbis_head, bytes, size) || mark_is_at(&opus_head, bytes, size);
}

struct ogg_codec *ogg_codec_create(struct failure *failure)
{
    struct ogg_codec *codec = allocate(1, sizeof *codec, failure);
    if (codec)
        vorbis_info_init(&codec->info);
    return codec;
}

void ogg_codec_destroy(struct ogg_codec *codec)
{
    if (!codec)
        return;
    if (codec->opus)
        opus_multistream_decoder_destroy(codec->opus);
    vorbis_block_clear(&codec->block);
    vorbis_dsp_clear(&codec->synthesis);
    vorbis_comment_clear(&codec->comment);
    vorbis_info_clear(&codec->info);
    free(codec->samples);
    free(codec);
}

/* The lowest rate that Opus has and that holds all of what was encoded. */
static int opus_rate_hz(uint32_t original_hz)
{
    static const uint32_t rates_hz[] = {8000, 12000, 16000, 24000};
    for (size_t i = 0; original_hz && i < COUNT_OF(rates_hz); i++)
        if (original_hz <= rates_hz[i])
            return (int)rates_hz[i];
    return OPUS_RATE_HZ;
}

static bool start_opus(struct ogg_codec *codec, const uint8_t *head, size_t size,
                       struct ogg_format *format)
{
    enum { CHANNELS = 9, DELAY = 10, RATE = 12, GAIN = 16, FAMILY = 18, STREAMS, COUPLED, MAPPING };
    static const uint8_t stereo[] = {0, 1};
    if (size <= FAMILY)
        return false;
    int channels = head[CHANNELS], rate_hz = opus_rate_hz(little_endian(head + RATE, 4));
    bool mapped = head[FAMILY] != 0;
    if (mapped ? size < MAPPING + (size_t)channels : channels > 2)
        return false;
    *format = (struct ogg_format){rate_hz, channels, OPUS_RATE_HZ / rate_hz,
                                  little_endian(head + DELAY, 2), false};
    codec->opus = opus_multistream_decoder_create(rate_hz, channels, mapped ? head[STREAMS] : 1,
                                                  mapped ? head[COUPLED] : channels - 1,
                                                  mapped ? head + MAPPING : stereo, NULL);
    opus_int32 gain = (int16_t)little_endian(head + GAIN, 2);
    return codec->opus && opus_multistream_decoder_ctl(codec->opus, OPUS_SET_GAIN(gain)) == OPUS_OK;
}

static bool put_vorbis_header(struct ogg_codec *codec, ogg_packet *packet,
                              struct ogg_format *format)
{
    if (vorbis_synthesis_headerin(&codec->info, &codec->comment, packet) != 0)
        return false;
    *format = (struct ogg_format){(int)MIN(codec->info.rate, INT32_MAX), codec->info.channels, 1, 0,
                                  false};
    return codec->headers < VORBIS_HEADERS ||
           (vorbis_synthesis_init(&codec->synthesis, &codec->info) == 0 &&
            vorbis_block_init(&codec->synthesis, &codec->block) == 0);
}

bool ogg_codec_put_header(struct ogg_codec *codec, ogg_packet *packet, struct ogg_format *format)
{
    size_t size = (size_t)packet->bytes;
    if (codec->headers++ == 0 && mark_is_at(&opus_head, packet->packet, size))
        return start_opus(codec, packet->packet, size, format);
    if (!codec->opus && !put_vorbis_header(codec, packet, format))
        return false;
    format->complete = codec->headers == (codec->opus ? OPUS_HEADERS : VORBIS_HEADERS);
    if (!format->complete)
        return true;
    codec->channels = format->channels;
    codec->rate_hz = format->rate_hz;
    codec->samples = calloc((size_t)codec->channels * MOST_PACKET_FRAMES, sizeof(float));
    return codec->samples != NULL;
}

int64_t ogg_codec_restart(struct ogg_codec *codec, ogg_packet *packets, size_t count)
{
    int64_t frames = 0;
    long last_block = 0;
    for (ogg_packet *packet = packets; packet < packets + count; packet++) {
        if (codec->opus) {
            int length = opus_packet_get_nb_samples(packet->packet, (opus_int32)packet->bytes,
                                                    codec->rate_hz);
            frames += MAX(length, 0);
        } else { /* blocks overlap by half, and give what lies between their centres */
            long block = vorbis_packet_blocksize(&codec->info, packet);
            frames += last_block > 0 && block > 0 ? (last_block + block) / 4 : 0;
            last_block = block;
        }
    }
    if (!codec->opus)
        vorbis_synthesis_restart(&codec->synthesis);
    return frames;
}

int ogg_codec_decode(struct ogg_codec *codec, ogg_packet *packet, const float **samples)
{
    *samples = codec->samples;
    if (packet->bytes == 0)
        return 0;
    if (codec->opus) {
        int frames =
            opus_multistream_decode_float(codec->opus, packet->packet, (opus_int32)packet->bytes,
                                          codec->samples, MOST_PACKET_FRAMES, 0);
        return MAX(frames, -1);
    }
    if (vorbis_synthesis(&codec->block, packet) != 0 ||
        vorbis_synthesis_blockin(&codec->synthesis, &codec->block) != 0)
        return -1;
    float **planes;
    int frames = vorbis_synthesis_pcmout(&codec->synthesis, &planes);
    frames = MIN(frames, MOST_PACKET_FRAMES);
    for (int channel = 0; channel < codec->channels; channel++)
        for (int i = 0; i < frames; i++)
            codec->samples[i * codec->channels + channel] = planes[channel][i];
    vorbis_synthesis_read(&codec->synthesis, frames);
    return frames;
}
