/* What the programs that record I/Q say in a file's name. */
#pragma once

#include "audio/facts.h"

/* Also learns from an extension that names a raw format. Returns the enum pcm_format that the name
 * gives for raw samples, or -1. */
int read_recorder_name(const char *path, struct facts *facts);
