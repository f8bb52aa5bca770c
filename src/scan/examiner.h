/* Turns a peak into a candidate: when it began, how it moves, and what the judge makes of it. */
#pragma once

#include "scan/refusals.h"
#include "scan/scanner.h"
#include "scan/trace.h"

enum { LOOK_BLOCKS = 4 }; /* between looks at the spectrum */

/* The circumstances, which the survey keeps up to date. */
struct examiner {
    const struct scanner_config *config;
    const struct track_context *context;
    const struct occupants *occupants;
    struct refusals refusals;
    float clutter;  /* see judge_prior() */
    bool alone;     /* the peak in hand is the only one to speak of */
    bool thorough;  /* peaks that have long defied naming are tried again */
    bool finishing; /* the input has ended */
};

/* A peak, as it was seen and judged. The sighting may point to the trace. */
struct candidate {
    struct sighting sighting;
    struct trace trace;
    struct ruling ruling;
    bool is_spur;
};

enum outcome { PASSED_OVER, TOO_YOUNG, JUDGED };

/* Where the centre of a new signal may lie; and the same, put in a sighting. */
struct stretch centre_limits(const struct examiner *examiner);
void set_limits(const struct examiner *examiner, struct sighting *sighting);

/* Completes a candidate that has its sighting. */
bool judge_candidate(const struct examiner *examiner, struct candidate *candidate,
                     struct failure *failure);

/* Withdraws the claims on a candidate that is a spur of a signal found since it was judged. */
void reconsider(struct candidate *candidate, const struct signal_report *stronger);

/* Judges a peak as one that stands still and as one that moves. The likelier view comes first, and
 * is the one that is explained if neither is claimed. The candidate counts only if it is JUDGED. */
bool examine(const struct examiner *examiner, const struct peak *peak, struct candidate *candidate,
             enum outcome *outcome, struct failure *failure);
