/* One stretch of a survey: its peaks, which are taken in hand one at a time, strongest first.
 *
 * Sectors' spectra overlap so far that no signal meets an edge. These calls change only the sector,
 * so different sectors may work on different threads. */
#pragma once

#include "base/workers.h"
#include "scan/examiner.h"
#include "scan/slot_signals.h"

/* What a survey and its sectors work on, which the scanner owns. */
struct survey_config {
    const struct scanner_config *scanner;
    struct track_context *context;
    struct occupants *occupants;
    struct slot_signals *slots;
    struct workers *workers;
};

struct sector {
    const struct survey_config *config;
    size_t index, sectors; /* its place from the bottom, among so many */
    struct examiner examiner;
    struct sounds sounds;

    /* Of the present look. */
    struct band_spectrum spectrum;
    struct peak peaks[MAX_PEAKS];
    const struct slot_decoder *suspects[MAX_PEAKS]; /* the mode of which each may be a burst */
    size_t count, next;                             /* and which is in hand */
    float awaited_density; /* of the strongest peak nearby that is too young to have been named */
    struct candidate both[2]; /* room for these two: */
    struct candidate *candidate,
        *nearest; /* the one in hand; the best so far for a dial, or NULL */

    /* Of the peak in hand, once it has been examined. */
    enum outcome outcome;
    struct track *track; /* made ahead for the candidate, or NULL */
    bool failed;
    struct failure failure;
};

/* How many sectors a scanner's range has. */
size_t sector_count(const struct scanner_config *config);

/* `sector` starts zeroed. `config` must outlast it. */
void sector_start(struct sector *sector, const struct survey_config *config, size_t index);

/* After each block. */
void sector_step(struct sector *sector);

/* Begins a look, of the kind that its examiner has been told. */
void sector_find_peaks(struct sector *sector);

/* NULL once there is none that may be examined in this look. */
const struct peak *sector_peak_in_hand(const struct sector *sector);

/* Goes on to the next peak of which there is something to say. `lone` is the only peak to speak of
 * in the whole band, or NULL. */
void sector_examine(struct sector *sector, const struct peak *lone);

/* Lets go of the peak in hand. */
void sector_move_on(struct sector *sector);

/* Whether a receiver can start on a judged candidate's winner; and that receiver. */
bool sector_can_copy(const struct sector *sector, const struct candidate *candidate);
struct track *sector_make_track(const struct sector *sector, const struct candidate *candidate,
                                struct failure *failure);
