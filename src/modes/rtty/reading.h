/* Reads an open eye in each code, framing and polarity, and keeps the one that explains it best.
 *
 * A reading is scored against keying that has no rules. A frame's start and stop, its steady pace,
 * its parity and its being text all count for it, and every bit that breaks the framing against. */
#pragma once

#include "modes/rtty/eye.h"
#include "modes/rtty/framing.h"

struct fsk_reading {
    struct fsk_tuning tuning;
    bool is_sitor, keeps_phase, is_text;
    struct framing framing;
    float on, off;  /* as in the eye */
    float contrast; /* their ratio, in the characters */
    int characters;
    float evidence; /* for a signal, on the squelch's scale */
    float llr;      /* against keying that has no rules; -INFINITY if there is no reading */
    float lead;     /* over the next best framing or polarity */
};
FITS_OWN_DATA(struct fsk_reading);

/* `is_expected` if the user has said what it is. Returns false on failure. */
bool read_eye(const struct eye *eye, const struct receiver_config *config, bool is_expected,
              struct fsk_reading *reading, struct failure *failure);
