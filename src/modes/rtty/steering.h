/* What the receivers that read ticks share: their front end, kept on tune, and their report.
 *
 * Tones that are well apart follow the AFC, whose centroid finds each of them. Close ones make one
 * hump whose centroid moves with the data, so they follow only what the decided bits show. */
#pragma once

#include "modes/rtty/reading.h"

/* Starts zeroed. */
struct steering {
    struct fsk_ticks ticks;
    struct afc *afc;
    bool holds;
    double nominal_baud;
    float on, off; /* the mean power of the tone that is on, and of the noise */
};

void steering_start(struct steering *steering, struct afc *afc, const struct lock *lock,
                    const struct receiver_config *config);

/* Takes a good character's powers, and how far its runs turned from bit to bit. */
void steer(struct steering *steering, double time_s, float on, float off, float complex turn);

void steering_report(const struct steering *steering, struct signal_report *report);
