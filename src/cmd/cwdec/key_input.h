/* Lines of "SECONDS 1|0", the times at which a key went down or up, heard as a keyed tone. */
#pragma once

#include "cli/listen.h"

/* In place of listen_to_inputs(). */
int listen_to_key_lines(const struct options *options, const struct audio_reader_config *config,
                        const struct listener *listener);
