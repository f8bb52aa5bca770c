/* An input as its parts, one after another: finds where each starts, and what should read it. */
#pragma once

#include "audio/part.h"

/* Starts zeroed, apart from the first three. */
struct parts {
    struct byte_source *source;
    struct pcm_layout raw;
    struct facts facts;

    struct flaws flaws;
    bool is_iq;       /* as settled by the first part */
    struct part part; /* the one being read */
    const struct part_class *class;
};

/* `type` may be AUDIO_UNKNOWN. */
bool parts_open(struct parts *parts, enum audio_type type, struct failure *failure);
void parts_close(struct parts *parts);

/* As a class reads, but to the end of the input. The layout is that of `part`. */
ssize_t parts_read(struct parts *parts, float samples[PART_BLOCK_SAMPLES], struct failure *failure);
