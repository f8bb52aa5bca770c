/* From an input's own samples to those of the least band that holds a span of it: audio is
 * resampled, and I/Q is down-converted first. Failure ends the program. */
#pragma once

#include "cli/reception.h"
#include "dsp/band.h"

struct front_end_config {
    const struct audio_info *info;
    const struct reception *reception;
    struct band_config usual; /* for audio, if it reaches high enough */
    double from_hz, to_hz;    /* where signals are sought */
    double drift_hz; /* how far beyond that they are to be followed, if there is a choice */
    void (*take)(void *context, const float *samples, size_t count);
    void *context;
};

struct front_end {
    struct front_end_config config;
    struct band_config band;
    struct ddc *ddc;             /* or NULL */
    struct resampler *resampler; /* likewise */
    size_t filled;               /* floats of the band's present step */
};

/* It must stay where it is until it has been finished. Returns false, with nothing to finish, if
 * the band is too wide for this computer. */
bool front_end_start(struct front_end *front_end, const struct front_end_config *config,
                     struct failure *failure);

/* The pieces that it gives end where the band's blocks do, so that what a program does between them
 * cannot depend on how the input was split. */
void front_end_hear(struct front_end *front_end, const float *samples, size_t count);

/* Gives what is left. */
void front_end_finish(struct front_end *front_end);

/* Frees it, finished or not. */
void front_end_stop(struct front_end *front_end);
