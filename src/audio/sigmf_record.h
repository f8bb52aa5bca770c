/* The JSON of a SigMF recording, as far as it bears on reading the samples. */
#pragma once

#include "audio/facts.h"
#include "audio/pcm.h"

#include <limits.h>

enum { LARGEST_SIGMF_RECORD = 1 << 24 }; /* bytes */

struct sigmf_record {
    struct pcm_layout layout; /* with no rate */
    struct facts facts;
    char dataset[NAME_MAX + 1]; /* the file beside it that has the samples; "" for the usual one */
    uint64_t header_bytes, trailing_bytes;
    /* The first frame of a capture at another frequency, and of one whose time does not follow on;
     * 0 if there is none. */
    uint64_t retuned_frame, jump_frame;
    bool has_bad_time;
};

bool sigmf_record_parse(const uint8_t *bytes, size_t size, struct sigmf_record *record,
                        struct failure *failure);
