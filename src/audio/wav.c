#include "audio/wav.h"

#include <string.h>

enum { RIFF_BYTES = 12, CHUNK_HEADER_BYTES = 8, FORMAT_BYTES = 16, EXTENDED_FORMAT_BYTES = 26 };
enum { TAG_INTEGER = 1, TAG_FLOAT = 3, TAG_EXTENSIBLE = 0xFFFE };
/* What sox claims for a stream; readers that take the size as signed accept it too. */
enum { STREAM_DATA_BYTES = 0x7FFFF000 };

static bool named(const uint8_t *chunk, const char *name)
{
    return memcmp(chunk, name, 4) == 0;
}

static uint64_t chunk_bytes(const uint8_t *chunk)
{
    uint64_t size = little_endian(chunk + 4, 4);
    return CHUNK_HEADER_BYTES + size + size % 2;
}

static uint32_t format_tag(const uint8_t *format, size_t size)
{
    uint32_t tag = little_endian(format, 2);
    return tag == TAG_EXTENSIBLE && size >= EXTENDED_FORMAT_BYTES ? little_endian(format + 24, 2)
                                                                  : tag;
}

bool wav_needs_codec(struct byte_source *source)
{
    const uint8_t *bytes;
    if (byte_source_peek(source, RIFF_BYTES, &bytes) < RIFF_BYTES)
        return false;
    if (named(bytes, "RIFX") || named(bytes, "riff"))
        return true;
    const size_t ahead = CHUNK_HEADER_BYTES + EXTENDED_FORMAT_BYTES;
    for (uint64_t at = RIFF_BYTES; at + ahead <= BYTE_SOURCE_SIZE; at += chunk_bytes(bytes + at)) {
        if (byte_source_peek(source, (size_t)at + ahead, &bytes) < at + ahead)
            break;
        if (named(bytes + at, "fmt ")) {
            uint32_t tag = format_tag(bytes + at + CHUNK_HEADER_BYTES, EXTENDED_FORMAT_BYTES);
            return tag != TAG_INTEGER && tag != TAG_FLOAT;
        }
    }
    return false;
}

static bool read_format(const uint8_t *format, size_t size, struct pcm_layout *layout,
                        struct failure *failure)
{
    if (size < FORMAT_BYTES)
        return fail(failure, "the WAV header is cut short");
    uint32_t tag = format_tag(format, size), bits = little_endian(format + 14, 2);
    layout->channels = (int)little_endian(format + 2, 2);
    layout->rate_hz = (int)MIN(little_endian(format + 4, 4), (uint32_t)INT32_MAX);
    for (enum pcm_format each = PCM_S16; each <= PCM_F64; each++) {
        uint32_t its_tag = each == PCM_F32 || each == PCM_F64 ? TAG_FLOAT : TAG_INTEGER;
        if (tag == its_tag && (bits + 7) / 8 == pcm_sample_bytes(each)) {
            layout->format = (int)each;
            return pcm_layout_check(layout, failure);
        }
    }
    return fail(failure, "cannot read WAV format %u with %u bits; convert it with sox", tag, bits);
}

bool wav_read_header(struct byte_source *source, struct pcm_layout *layout, uint64_t *data_bytes,
                     struct failure *failure)
{
    const uint8_t *chunk;
    if (byte_source_peek(source, RIFF_BYTES, &chunk) < RIFF_BYTES || !named(chunk + 8, "WAVE"))
        return fail(failure, "there is no WAV header");
    bool have_format = false;
    uint64_t skipped = RIFF_BYTES;
    while (byte_source_skip(source, skipped) &&
           byte_source_peek(source, CHUNK_HEADER_BYTES, &chunk) >= CHUNK_HEADER_BYTES) {
        uint32_t size = little_endian(chunk + 4, 4);
        skipped = chunk_bytes(chunk);
        if (named(chunk, "data")) {
            *data_bytes = size;
            byte_source_skip(source, CHUNK_HEADER_BYTES);
            return have_format || fail(failure, "the WAV header has no format before its samples");
        }
        if (named(chunk, "fmt ")) {
            size_t wanted = CHUNK_HEADER_BYTES + MIN(size, (uint32_t)EXTENDED_FORMAT_BYTES);
            size_t got = byte_source_peek(source, wanted, &chunk);
            if (!read_format(chunk + CHUNK_HEADER_BYTES, MIN(got, wanted) - CHUNK_HEADER_BYTES,
                             layout, failure))
                return false;
            have_format = true;
        }
    }
    return fail(failure, "the WAV header is cut short");
}

bool wav_skip_trailer(struct byte_source *source, uint64_t data_bytes)
{
    static const char *const tags[] = {"LIST", "id3 ", "ID3 ", "cue ", "JUNK", "junk", "PAD ",
                                       "bext", "iXML", "smpl", "fact", "PEAK", "auxi", "_PMX"};
    for (size_t pad = data_bytes % 2;; pad = 0) {
        const uint8_t *bytes;
        if (byte_source_peek(source, pad + CHUNK_HEADER_BYTES, &bytes) < pad + CHUNK_HEADER_BYTES)
            return false;
        if (named(bytes + pad, "RIFF"))
            return byte_source_skip(source, pad);
        size_t tag = 0;
        while (tag < COUNT_OF(tags) && !named(bytes + pad, tags[tag]))
            tag++;
        if (tag == COUNT_OF(tags))
            return false;
        byte_source_skip(source, pad + chunk_bytes(bytes + pad));
    }
}

void wav_make_header(const struct pcm_layout *layout, uint64_t data_bytes,
                     uint8_t header[WAV_HEADER_BYTES])
{
    static const uint8_t names[WAV_HEADER_BYTES] = "RIFF....WAVEfmt ....................data";
    uint32_t size =
        data_bytes > UINT32_MAX - WAV_HEADER_BYTES ? STREAM_DATA_BYTES : (uint32_t)data_bytes;
    uint32_t frame_bytes = (uint32_t)pcm_frame_bytes(layout);
    memcpy(header, names, sizeof names);
    put_little_endian(header + 4, 4, size + WAV_HEADER_BYTES - CHUNK_HEADER_BYTES);
    put_little_endian(header + 16, 4, FORMAT_BYTES);
    put_little_endian(header + 20, 2, layout->format == PCM_F32 ? TAG_FLOAT : TAG_INTEGER);
    put_little_endian(header + 22, 2, (uint32_t)layout->channels);
    put_little_endian(header + 24, 4, (uint32_t)layout->rate_hz);
    put_little_endian(header + 28, 4, (uint32_t)layout->rate_hz * frame_bytes);
    put_little_endian(header + 32, 2, frame_bytes);
    put_little_endian(header + 34, 2, 8 * frame_bytes / (uint32_t)layout->channels);
    put_little_endian(header + 40, 4, size);
}
