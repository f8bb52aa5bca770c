/* The layout of uncompressed audio or I/Q, and its conversion to and from floats. */
#pragma once

#include "base/failure.h"

enum { MIN_RATE_HZ = 2000, MAX_RATE_HZ = 192000, DEFAULT_RATE_HZ = 8000, MAX_CHANNELS = 256 };
/* From wsprd's .c2 files to the fastest that an RTL-SDR goes. */
enum { MIN_IQ_RATE_HZ = 375, MAX_IQ_RATE_HZ = 3200000 };

enum pcm_format { PCM_S16, PCM_F32, PCM_U8, PCM_S24, PCM_S32, PCM_F64, PCM_S8, PCM_U16, PCM_U32 };

/* The formats that a user can name: those of audio, and then those of I/Q. Ended by NULL. */
extern const char *const pcm_format_names[];
enum { FIRST_IQ_FORMAT = 3 };
int pcm_format_named(int index); /* an enum pcm_format */

/* The index of the format of I/Q that a file's extension names, or -1. */
int iq_format_of_name(const char *path);

struct pcm_layout {
    int rate_hz;
    int format; /* enum pcm_format */
    int channels;
    int channel;        /* the one in use, from 1; 0 for all of them */
    bool is_iq;         /* two channels, I and Q. Zero is then 127.5 in u8, as receivers have it */
    bool is_big_endian; /* only for decoding */
};

/* Refuses a rate, channel count or channel that is out of range. */
bool pcm_layout_check(const struct pcm_layout *layout, struct failure *failure);

size_t pcm_sample_bytes(enum pcm_format format);
size_t pcm_frame_bytes(const struct pcm_layout *layout);

/* Full scale is 1. NaN, infinity and absurd values become 0. */
void pcm_decode(const struct pcm_layout *layout, const uint8_t *bytes, size_t frames,
                float *samples);

/* Mirrors a band of I/Q about its centre. */
void pcm_mirror(float *pairs, size_t frames);

/* The highest sample of any channel in use. One can clip while the mix of them does not. */
float pcm_peak(const struct pcm_layout *layout, const float *samples, size_t frames);

/* From mono, or from pairs for I/Q, to any format but f64, u16 and u32. Limits to full scale;
 * channels not in use are silent. */
void pcm_encode(const struct pcm_layout *layout, const float *samples, size_t frames,
                uint8_t *bytes);

uint32_t little_endian(const uint8_t *bytes, size_t size);
uint64_t little_endian_64(const uint8_t *bytes);
uint32_t big_endian(const uint8_t *bytes, size_t size);
void put_little_endian(uint8_t *bytes, size_t size, uint32_t value);
