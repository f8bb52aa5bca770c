/* With the squelch open, a decoder of one signal prints even while nothing is claimed. The stand-in
 * is the track that it runs meanwhile, on its best guess. */
#pragma once

#include "scan/examiner.h"

/* Starts one, if one is due. `strongest` may be NULL. */
bool start_stand_in(struct occupants *occupants, struct track_context *context,
                    const struct examiner *examiner, const struct band_spectrum *spectrum,
                    const struct peak *strongest, struct failure *failure);

/* When a signal has been claimed. Returns the stand-in if it guessed right, and so has printed the
 * text so far. Otherwise it ends any, and returns NULL. */
struct track *take_stand_in(struct occupants *occupants, const struct signal_report *claimed);

void drop_stand_in(struct occupants *occupants);
