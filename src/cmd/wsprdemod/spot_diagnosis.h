/* Why wsprdemod printed what it did: the lines of --explain, and the likeliest cause of no spots.
 */
#pragma once

#include "dsp/periodogram.h"
#include "modes/wspr/rx.h"

enum { SURVEY_SIZE = 2048 }; /* for bins as wide as a WSPR signal */

struct spot_diagnosis {
    double low_hz, high_hz; /* of the search */
    bool rate_assumed;      /* the input is raw, and nobody gave its rate */
    struct periodogram *periodogram;
    double powers[SURVEY_SIZE / 2 + 1];
    int frames;
    struct wspr_spot strongest[WSPR_VERDICTS]; /* a frequency of 0 where there is none */
};

void explain_finding(const struct wspr_spot *where, const struct wspr_finding *finding);

/* For one input. */
void diagnosis_start(struct spot_diagnosis *diagnosis, const struct wspr_rx_config *config,
                     bool rate_assumed);
void diagnosis_stop(struct spot_diagnosis *diagnosis);

void diagnosis_hear(struct spot_diagnosis *diagnosis, const float *samples, size_t count);
void diagnosis_note(struct spot_diagnosis *diagnosis, const struct wspr_spot *where,
                    const struct wspr_finding *finding);

/* Warns that no signal was found in this much audio, and says why if it can. */
void say_no_spots(const struct spot_diagnosis *diagnosis, const char *name, double heard_s);
