/* The layout of uncompressed little-endian audio, and its conversion to and from mono floats. */
#pragma once

#include "base/failure.h"

enum { MIN_RATE_HZ = 4000, MAX_RATE_HZ = 192000, DEFAULT_RATE_HZ = 8000, MAX_CHANNELS = 256 };

enum pcm_format { PCM_S16, PCM_F32, PCM_U8, PCM_S24, PCM_S32, PCM_F64 };

struct pcm_layout {
    int rate_hz;
    int format; /* enum pcm_format */
    int channels;
    int channel; /* the one in use, from 1; 0 for all of them */
};

/* Refuses a rate, channel count or channel that is out of range. */
bool pcm_layout_check(const struct pcm_layout *layout, struct failure *failure);

size_t pcm_sample_bytes(enum pcm_format format);
size_t pcm_frame_bytes(const struct pcm_layout *layout);

/* Full scale is 1. NaN, infinity and absurd values become 0. */
void pcm_decode_samples(enum pcm_format format, const uint8_t *bytes, size_t count, float *samples);

/* The highest sample of any channel in use. One can clip while the mix of them does not. */
float pcm_peak(const struct pcm_layout *layout, const float *samples, size_t frames);

/* For any format but f64. Limits to full scale; channels not in use are silent. */
void pcm_encode(const struct pcm_layout *layout, const float *mono, size_t frames, uint8_t *bytes);

uint32_t little_endian(const uint8_t *bytes, size_t size);
uint32_t big_endian(const uint8_t *bytes, size_t size);
void put_little_endian(uint8_t *bytes, size_t size, uint32_t value);
