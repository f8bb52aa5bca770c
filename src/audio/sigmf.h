/* A SigMF recording: NAME.sigmf-meta beside NAME.sigmf-data, or both within NAME.sigmf. */
#pragma once

#include "audio/byte_source.h"
#include "audio/flaws.h"
#include "audio/sigmf_record.h"

/* Whether the path is any of those three, or is no file but the NAME of a pair. */
bool sigmf_is_named(const char *path);

/* Opens the source, so that it gives the samples and nothing else. */
bool sigmf_open(const char *path, struct byte_source *source, struct sigmf_record *record,
                struct flaws *flaws, struct failure *failure);
