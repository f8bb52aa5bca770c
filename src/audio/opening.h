/* Opens an input, with all that is known before its first byte: from its name, from a SigMF record
 * or a PortaPack's .TXT beside it, and from the user. */
#pragma once

#include "audio/parts.h"
#include "audio/reader_config.h"

/* Whether the path alone suggests I/Q, as a recorder's name or a SigMF recording does. */
bool may_name_iq(const char *path);

/* `parts` is zeroed apart from its source, which is not yet open. */
bool open_input(struct parts *parts, const char *path, const struct audio_reader_config *config,
                struct failure *failure);
