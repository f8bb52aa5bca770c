#include "audio/recognise.h"

#include "base/unicode.h"

#include <string.h>
#include <strings.h>

/* Enough to tell text from audio, yet only 16 ms of a live stream. */
enum { OPENING_BYTES = 256 };
/* Random bytes pass for one MP3 frame header once in 20000 tries, and never for four in a row. */
enum { MP3_FRAMES_IN_A_ROW = 4 };

const char *const audio_type_names[] = {"raw", "wav", "flac", "ogg", "mp3", "aiff", "au", NULL};

enum audio_type audio_type_of_name(const char *path)
{
    const char *dot = strrchr(path, '.');
    for (int type = 0; dot && audio_type_names[type]; type++)
        if (strcasecmp(dot + 1, audio_type_names[type]) == 0)
            return (enum audio_type)type;
    return dot && strcasecmp(dot, ".aif") == 0 ? AUDIO_AIFF : AUDIO_UNKNOWN;
}

/* In a pattern, '?' stands for any byte. */
static bool starts_with(const uint8_t *bytes, size_t size, const char *pattern)
{
    for (size_t i = 0; pattern[i]; i++)
        if (i >= size || (pattern[i] != '?' && bytes[i] != (uint8_t)pattern[i]))
            return false;
    return true;
}

/* The length of the Layer III frame with this header, or 0 if it is not one. */
static size_t mp3_frame_bytes(const uint8_t *header)
{
    static const unsigned kilobits[2][16] = {
        {0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0},
        {0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0}};
    static const unsigned rates_hz[4][4] = {
        {11025, 12000, 8000, 0}, {0}, {22050, 24000, 16000, 0}, {44100, 48000, 32000, 0}};
    unsigned version = header[1] >> 3 & 3, rate_hz = rates_hz[version][header[2] >> 2 & 3];
    unsigned bit_rate = 1000 * kilobits[version == 3][header[2] >> 4];
    if (header[0] != 0xFF || (header[1] & 0xE6) != 0xE2 || !rate_hz || !bit_rate)
        return 0;
    return (version == 3 ? 144 : 72) * bit_rate / rate_hz + (header[2] >> 1 & 1U);
}

/* A constant or a steady tone can repeat a header too, but then all its frames are the same. */
static bool is_mp3(struct byte_source *source)
{
    const uint8_t *bytes;
    size_t offset = 0, length = 0;
    for (int frame = 0; frame < MP3_FRAMES_IN_A_ROW; frame++) {
        offset += length;
        if (byte_source_peek(source, offset + 4, &bytes) < offset + 4)
            return false;
        length = mp3_frame_bytes(bytes + offset);
        if (!length || bytes[offset + 1] != bytes[1])
            return false;
    }
    return memchr(bytes + 4, 0, 32) || memcmp(bytes, bytes + offset, 32) != 0;
}

/* Mostly printable ASCII with no controls, as no audio is. */
static bool is_text(const uint8_t *bytes, size_t size)
{
    struct text_decoder decoder = {.from_file = true};
    size_t ascii = 0, other = 0, blanks = 0;
    for (size_t i = 0; i < size; i++) {
        uint32_t characters[TEXT_DECODER_MAX_OUT];
        size_t count = text_decoder_put(&decoder, bytes[i], characters);
        for (size_t j = 0; j < count; j++) {
            bool blank = characters[j] == ' ' || characters[j] == '\n' || characters[j] == '\t';
            if (!blank && is_control(characters[j]))
                return false;
            blanks += blank;
            *(characters[j] < 0x80 ? &ascii : &other) += 1;
        }
    }
    return ascii > 4 * other && blanks < ascii && (blanks > 0 || size < OPENING_BYTES);
}

enum audio_type audio_type_of_content(struct byte_source *source, struct failure *failure)
{
    static const struct {
        const char *pattern;
        enum audio_type type;
    } headers[] = {{"RIFF????WAVE", AUDIO_WAV}, {"RF64????WAVE", AUDIO_WAV},
                   {"RIFX????WAVE", AUDIO_WAV}, {"riff.\x91\xCF\x11", AUDIO_WAV},
                   {"fLaC", AUDIO_FLAC},        {"OggS", AUDIO_OGG},
                   {"ID3\2", AUDIO_MP3},        {"ID3\3", AUDIO_MP3},
                   {"ID3\4", AUDIO_MP3},        {"FORM????AIF", AUDIO_AIFF},
                   {".snd", AUDIO_AU},          {"dns.", AUDIO_AU}};
    static const char *const foreign[][2] = {{"????ftyp", "MP4 or M4A"},
                                             {"\x1A\x45\xDF\xA3", "Matroska or WebM"},
                                             {"caff", "CAF"},
                                             {"RIFF????AVI", "AVI"},
                                             {"\x89PNG", "a picture"},
                                             {"????\?\?JFIF", "a picture"},
                                             {"%PDF", "a PDF"},
                                             {"PK\3\4", "a zip archive"},
                                             {"\177ELF", "a program"}};

    const uint8_t *bytes;
    size_t size = byte_source_peek(source, OPENING_BYTES, &bytes);
    size = MIN(size, OPENING_BYTES);
    for (size_t i = 0; i < COUNT_OF(headers); i++)
        if (starts_with(bytes, size, headers[i].pattern))
            return headers[i].type;
    for (size_t i = 0; i < COUNT_OF(foreign); i++)
        if (starts_with(bytes, size, foreign[i][0])) {
            fail(failure, "this is %s; give WAV, FLAC, Ogg, MP3, AIFF, AU or raw audio",
                 foreign[i][1]);
            return AUDIO_UNKNOWN;
        }
    if (is_text(bytes, size)) {
        fail(failure, "this is text, not audio; if it really is raw audio, give --input-type raw");
        return AUDIO_UNKNOWN;
    }
    return is_mp3(source) ? AUDIO_MP3 : AUDIO_RAW;
}
