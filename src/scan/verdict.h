/* What is done about a peak that a sector has examined: a receiver is started on it, or it is
 * remembered and explained. These change what all sectors share, so only one thread calls them. */
#pragma once

#include "scan/sector.h"

enum verdict {
    VERDICT_SETTLED,
    VERDICT_AWAITED, /* it is too young to have been named, so much weaker peaks should wait */
    VERDICT_FAILED
};

/* For the peak in hand. With a dial, it only remembers the nearest signal. The last `fresh` tracks
 * were started after the peak was examined. */
enum verdict act_on_peak(struct sector *sector, size_t fresh, struct failure *failure);

/* At the end of a look: starts on the signal nearest to the dial, if there is one. */
bool start_nearest(struct sector *sector, struct failure *failure);

/* Explains the strongest sound of all if it is outside the range, since it may be the one meant. */
void explain_outsider(struct sector *sector);
