/* Power spectra of overlapping frames of audio.
 *
 * The window is Blackman-Harris, which hides nothing within 90 dB of a strong tone. A full-scale
 * sine reads 1 at its own frequency, and up to 0.8 dB less between bins unless they are padded. */
#pragma once

#include "dsp/fft.h"

/* The noise in a bin is that of this many unpadded bins' width. */
#define PERIODOGRAM_NOISE_BINS 2.004

struct periodogram_config {
    size_t size, hop; /* in samples */
    size_t padding;   /* bins for each that the size gives */
    /* Gets size * padding / 2 + 1 powers. */
    void (*take)(void *context, const float *powers);
    void *context;
};

struct periodogram *periodogram_create(const struct periodogram_config *config,
                                       struct failure *failure);
void periodogram_destroy(struct periodogram *periodogram);

void periodogram_process(struct periodogram *periodogram, const float *samples, size_t count);

/* Audio that was shorter than one frame gets a frame of its own length. */
void periodogram_finish(struct periodogram *periodogram);

/* A size that gives bins of about 4 Hz, or finer ones where few would cover the span. */
size_t periodogram_size_for(int rate_hz, double span_hz);
