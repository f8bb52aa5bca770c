#include "audio/pcm.h"

#include <math.h>
#include <string.h>
#include <strings.h>

/* Some programs write floats on the scale of 16-bit integers. Anything far beyond is damage. */
static const float LARGEST_SAMPLE = 1e5F;

const char *const pcm_format_names[] = {"s16", "f32", "u8", "cu8", "cs8", "cs16", "cf32", NULL};

int pcm_format_named(int index)
{
    static const int formats[] = {PCM_S16, PCM_F32, PCM_U8, PCM_U8, PCM_S8, PCM_S16, PCM_F32};
    return formats[index];
}

int iq_format_of_name(const char *path)
{
    const char *dot = strrchr(path, '.');
    for (int index = FIRST_IQ_FORMAT; dot && pcm_format_names[index]; index++)
        if (strcasecmp(dot + 1, pcm_format_names[index]) == 0)
            return index;
    return -1;
}

bool pcm_layout_check(const struct pcm_layout *layout, struct failure *failure)
{
    int lowest_hz = layout->is_iq ? MIN_IQ_RATE_HZ : MIN_RATE_HZ;
    int highest_hz = layout->is_iq ? MAX_IQ_RATE_HZ : MAX_RATE_HZ;
    if (layout->rate_hz < lowest_hz || layout->rate_hz > highest_hz)
        return fail(failure, "a rate of %d Hz is out of range; use %d to %d Hz", layout->rate_hz,
                    lowest_hz, highest_hz);
    if (layout->is_iq && layout->channels != 2)
        return fail(failure, "I/Q needs 2 channels, and this has %d", layout->channels);
    if (layout->channels < 1 || layout->channels > MAX_CHANNELS)
        return fail(failure, "%d channels is out of range; use 1 to %d", layout->channels,
                    MAX_CHANNELS);
    if (layout->channel > layout->channels)
        return fail(failure, "there is no channel %d; the audio has %d", layout->channel,
                    layout->channels);
    return true;
}

size_t pcm_sample_bytes(enum pcm_format format)
{
    static const size_t bytes[] = {
        [PCM_U8] = 1,  [PCM_S16] = 2, [PCM_S24] = 3, [PCM_S32] = 4, [PCM_F32] = 4,
        [PCM_F64] = 8, [PCM_S8] = 1,  [PCM_U16] = 2, [PCM_U32] = 4};
    return bytes[format];
}

size_t pcm_frame_bytes(const struct pcm_layout *layout)
{
    return pcm_sample_bytes((enum pcm_format)layout->format) * (size_t)layout->channels;
}

uint32_t little_endian(const uint8_t *bytes, size_t size)
{
    uint32_t value = 0;
    for (size_t i = 0; i < size; i++)
        value |= (uint32_t)bytes[i] << 8 * i;
    return value;
}

uint64_t little_endian_64(const uint8_t *bytes)
{
    return (uint64_t)little_endian(bytes + 4, 4) << 32 | little_endian(bytes, 4);
}

uint32_t big_endian(const uint8_t *bytes, size_t size)
{
    uint32_t value = 0;
    for (size_t i = 0; i < size; i++)
        value = value << 8 | bytes[i];
    return value;
}

void put_little_endian(uint8_t *bytes, size_t size, uint32_t value)
{
    for (size_t i = 0; i < size; i++)
        bytes[i] = (uint8_t)(value >> 8 * i);
}

static float sane(double sample)
{
    return fabs(sample) <= LARGEST_SAMPLE ? (float)sample : 0;
}

/* Any format, slowly. */
static float decode_sample(const struct pcm_layout *layout, const uint8_t *bytes, size_t size)
{
    union {
        uint64_t bits; /* the sample's own, at the top */
        double twice;
    } wide = {0};
    for (size_t i = 0; i < size; i++)
        wide.bits |= (uint64_t)bytes[layout->is_big_endian ? i : size - 1 - i] << (56 - 8 * i);
    union {
        uint32_t bits;
        float single;
    } narrow = {(uint32_t)(wide.bits >> 32)};
    if (layout->format == PCM_F64 || layout->format == PCM_F32)
        return sane(layout->format == PCM_F64 ? wide.twice : narrow.single);
    bool is_unsigned = layout->format == PCM_U16 || layout->format == PCM_U32;
    return (float)(int32_t)(narrow.bits ^ (uint32_t)is_unsigned << 31) * 0x1p-31F;
}

/* `flip` turns signed bytes into unsigned ones. */
VECTORIZED static void decode_bytes(const uint8_t *restrict bytes, size_t count, uint8_t flip,
                                    float zero, float *restrict samples)
{
    for (size_t i = 0; i < count; i++)
        samples[i] = ((float)(bytes[i] ^ flip) - zero) * 0x1p-7F;
}

VECTORIZED static void decode_s16(const uint8_t *restrict bytes, size_t count,
                                  float *restrict samples)
{
    for (size_t i = 0; i < count; i++) {
        int16_t sample;
        memcpy(&sample, bytes + 2 * i, sizeof sample);
        samples[i] = (float)sample * 0x1p-15F;
    }
}

VECTORIZED static void decode_f32(const uint8_t *restrict bytes, size_t count,
                                  float *restrict samples)
{
    for (size_t i = 0; i < count; i++) {
        float sample;
        memcpy(&sample, bytes + 4 * i, sizeof sample);
        samples[i] = fabsf(sample) <= LARGEST_SAMPLE ? sample : 0;
    }
}

void pcm_decode(const struct pcm_layout *layout, const uint8_t *bytes, size_t frames,
                float *samples)
{
    enum pcm_format format = (enum pcm_format)layout->format;
    size_t size = pcm_sample_bytes(format), count = frames * (size_t)layout->channels;
    if (format == PCM_U8)
        decode_bytes(bytes, count, 0, layout->is_iq ? 127.5F : 128, samples);
    else if (format == PCM_S8)
        decode_bytes(bytes, count, 0x80, 128, samples);
    else if (format == PCM_S16 && !layout->is_big_endian)
        decode_s16(bytes, count, samples);
    else if (format == PCM_F32 && !layout->is_big_endian)
        decode_f32(bytes, count, samples);
    else
        for (size_t i = 0; i < count; i++)
            samples[i] = decode_sample(layout, bytes + i * size, size);
}

void pcm_mirror(float *pairs, size_t frames)
{
    for (size_t i = 0; i < frames; i++)
        pairs[2 * i + 1] = -pairs[2 * i + 1];
}

float pcm_peak(const struct pcm_layout *layout, const float *samples, size_t frames)
{
    size_t channels = (size_t)layout->channels, step = layout->channel ? channels : 1;
    float peak = 0;
    for (size_t i = (size_t)MAX(layout->channel, 1) - 1; i < frames * channels; i += step)
        peak = MAX(peak, fabsf(samples[i]));
    return peak;
}

static void encode_sample(enum pcm_format format, float sample, uint8_t *bytes)
{
    sample = CLAMP(sample, -1.0F, 1.0F);
    if (format == PCM_F32)
        memcpy(bytes, &sample, sizeof sample);
    else if (format == PCM_U8)
        bytes[0] = (uint8_t)(128 + lrintf(sample * INT8_MAX));
    else if (format == PCM_S8)
        bytes[0] = (uint8_t)lrintf(sample * INT8_MAX);
    else if (format == PCM_S16)
        put_little_endian(bytes, 2, (uint32_t)lrintf(sample * INT16_MAX));
    else
        put_little_endian(
            bytes, pcm_sample_bytes(format),
            (uint32_t)lrint(sample * (format == PCM_S24 ? 0x7FFFFF : (double)INT32_MAX)));
}

static void encode_iq(enum pcm_format format, const float *values, size_t count, uint8_t *bytes)
{
    size_t size = pcm_sample_bytes(format);
    for (size_t i = 0; i < count; i++)
        if (format == PCM_U8)
            bytes[i] = (uint8_t)CLAMP(128 + 128 * values[i], 0.0F, 255.0F);
        else
            encode_sample(format, values[i], bytes + i * size);
}

void pcm_encode(const struct pcm_layout *layout, const float *samples, size_t frames,
                uint8_t *bytes)
{
    enum pcm_format format = (enum pcm_format)layout->format;
    size_t size = pcm_sample_bytes(format);
    if (layout->is_iq) {
        encode_iq(format, samples, 2 * frames, bytes);
        return;
    }
    for (size_t i = 0; i < frames; i++)
        for (int channel = 1; channel <= layout->channels; channel++, bytes += size)
            encode_sample(format, !layout->channel || channel == layout->channel ? samples[i] : 0,
                          bytes);
}
