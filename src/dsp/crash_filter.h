/* Takes crashes of static out of a wide band, and leaves its strong stations whole.
 *
 * A crash raises the noise floor at every frequency at once, which no station can. So the floor of
 * each short spectrum, less its usual value, gives the crash's power C. Each bin then gets the
 * Wiener weight P / (P + C), where P is what that bin has lately held. Frames are overlapped and
 * added, and one with no crash is left exactly as it was. */
#pragma once

#include "base/failure.h"
#include "dsp/maths.h"

struct crash_filter_config {
    double rate_hz; /* the floor is measured in the middle half of this band */
    void (*take)(void *context, const float *samples, size_t count); /* the output, I and Q */
    void *context;
};

struct crash_filter *crash_filter_create(const struct crash_filter_config *config,
                                         struct failure *failure);
void crash_filter_destroy(struct crash_filter *filter);

/* The output lines up with the input, and comes up to a frame later. */
void crash_filter_process(struct crash_filter *filter, const float complex *samples, size_t count);
void crash_filter_finish(struct crash_filter *filter);
