/* Lines of "SECONDS 1|0", the times at which a key went down or up, heard as a keyed tone. */
#pragma once

#include "cli/listen.h"

/* Returns false if the line is not one. */
bool parse_key_line(const char *line, double *time_s, bool *down);

/* In place of listen_to_inputs(). */
int listen_to_key_lines(const struct options *options, const struct audio_reader_config *config,
                        const struct listener *listener);
