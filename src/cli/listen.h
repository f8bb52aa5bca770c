/* The loop under every program that reads audio: each input in turn, with its warnings, errors
 * and progress. One bad file does not stop the rest. */
#pragma once

#include "cli/audio_options.h"

struct audio_input {
    const char *name; /* for messages */
    const char *file; /* for results: NULL unless there are several */
    struct audio_info info;
    struct audio_reader *reader; /* while it is being heard */
    double skipped_s;            /* silence that has not been handed over */
};

struct audio_input name_input(const char *path, size_t input_count);

struct listener {
    void *context;
    bool joins_inputs; /* into one stream, so all are converted to the rate of the first */
    /* Whether the options suit an input. If the only one is refused, that is wrong usage. May be
     * NULL. */
    bool (*accepts)(void *context, const struct audio_input *input, struct failure *failure);
    void (*begin)(void *context, const struct audio_input *input);
    void (*hear)(void *context, const float *samples, size_t count);
    void (*end)(void *context); /* may be NULL; also called after Ctrl-C */
};

/* Returns the exit status. */
int listen_to_inputs(const struct options *options, const struct audio_reader_config *config,
                     const struct listener *listener);
