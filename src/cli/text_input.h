/* Text to send: --text, or the files named, as characters. */
#pragma once

#include "base/unicode.h"
#include "cli/options.h"

struct text_input_config {
    const char *text; /* in place of the files */
    bool raw;         /* hand over bytes, as they come */
    bool live;        /* never wait for text */
};

enum text_status { TEXT_READY, TEXT_WAITING, TEXT_ENDED };

struct text_input *text_input_create(const struct options *options,
                                     const struct text_input_config *config);

/* Returns the exit status: a failure if any of the files could not be read. */
int text_input_close(struct text_input *input);

/* Whether the text would come from a keyboard or a serial line. */
bool text_comes_from_terminal(const struct options *options,
                              const struct text_input_config *config);

enum text_status text_input_next(struct text_input *input, uint32_t *character);
