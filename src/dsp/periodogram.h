/* Power spectra of overlapping frames of audio or I/Q.
 *
 * The window is Blackman-Harris, which hides nothing within 90 dB of a strong tone. A full-scale
 * sine or phasor reads 1 at its own frequency, and up to 0.8 dB less between bins unless they are
 * padded. */
#pragma once

#include "dsp/fft.h"

/* The noise in a bin is that of this many unpadded bins' width. */
#define PERIODOGRAM_NOISE_BINS 2.004

struct periodogram_config {
    size_t size, hop; /* in samples */
    size_t padding;   /* bins for each that the size gives */
    /* Gets periodogram_bins() powers: from 0 Hz up to half the rate, or if the samples are complex,
     * from half the rate below 0 Hz. */
    void (*take)(void *context, const float *powers);
    void *context;
    bool is_complex;
};

/* The one at 0 Hz. */
static inline size_t periodogram_zero_bin(size_t padded_size, bool is_complex)
{
    return is_complex ? padded_size / 2 : 0;
}

static inline size_t periodogram_bins(size_t padded_size, bool is_complex)
{
    return periodogram_zero_bin(padded_size, is_complex) + padded_size / 2 + 1;
}

struct periodogram *periodogram_create(const struct periodogram_config *config,
                                       struct failure *failure);
void periodogram_destroy(struct periodogram *periodogram);

/* Takes any number of floats: samples, or their I and Q in turn. */
void periodogram_process(struct periodogram *periodogram, const float *samples, size_t count);

/* Audio that was shorter than one frame gets a frame of its own length. */
void periodogram_finish(struct periodogram *periodogram);

/* A size that gives bins of about 4 Hz, or finer ones where few would cover the span, and coarser
 * ones where very many would. */
size_t periodogram_size_for(double rate_hz, double span_hz);
