/* Gives back the stations that the blanker took out along with a crash.
 *
 * A crash may fill the passband and still be weaker than a station in that station's own few hertz,
 * and there a hole does more harm than the crash. So what was removed goes through a spectral
 * limiter: a bin of power P gets the weight min(1, U / P), where U is what that bin usually holds
 * with the key down. Windows are overlapped and added. */
#pragma once

#include "dsp/blanker.h"
#include "dsp/fft.h"

enum { SALVAGE_WINDOW = 2 * BLANKER_FRAME, SALVAGE_BINS = SALVAGE_WINDOW / 2 };

struct salvage {
    struct fft *forward, *inverse;
    int64_t spectra; /* so far */
    float window[SALVAGE_WINDOW], mean_powers[SALVAGE_BINS];
};

/* `salvage` starts zeroed. */
bool salvage_start(struct salvage *salvage, struct failure *failure);
void salvage_stop(struct salvage *salvage);

/* Adds audio that is free of crashes to what is usual. */
void salvage_learn(struct salvage *salvage, const float *samples, size_t count);

/* Adds to `samples` what is worth keeping of `removed`, of which it reads one frame more at each
 * end. `count` is a multiple of BLANKER_FRAME. */
void salvage_restore(const struct salvage *salvage, const float *removed, float *samples,
                     int count);
