/* A steady tone for setting the drive, or two for seeing whether it is too much. */
#pragma once

#include "modes/exciter.h"

/* Two tones lie this far to either side of the frequency. */
#define TWO_TONE_OFFSET_HZ 500.0

/* `rises` and `falls` soften the start and the end of this stretch, and are the edges of a key. */
void send_tuning_tone(struct exciter *exciter, bool two_tone, double duration_s, bool rises,
                      bool falls);
