/* How much better Morse explains the lengths of a run of marks and gaps than other keying does.
 *
 * The logs of the lengths in each class are taken as normal, with a mean and a variance that are
 * integrated out under a conjugate prior, so no model gains by fitting itself to a few. Morse has
 * five classes, and pays for its characters. The alternatives are marks and gaps of one class each,
 * as in speech or a beeper, and runs of any whole number of units, as in a digital mode. */
#pragma once

#include "base/common.h"

enum { TIMING_MOST_ELEMENTS = 256 };

struct cw_timing {
    struct timed_element {
        float length_s, gap_before_s;
        bool dash, opens_character, opens_word;
    } elements[TIMING_MOST_ELEMENTS];
    size_t count;
    float text_cost; /* minus the log of the chance of the characters */
};

/* A log-likelihood ratio, in nepers. */
float cw_timing_llr(const struct cw_timing *timing);
