/* The look for new signals: each peak that no receiver accounts for is examined, strongest first,
 * and a receiver is started on each that is claimed.
 *
 * A wide band is looked at in sectors, whose spectra overlap so far that no signal meets an edge.
 * A look goes in rounds. In each, every sector examines its next peak, on any thread, and changes
 * nothing. Then the verdicts are acted on, strongest first. So threads cannot change the result. */
#pragma once

#include "base/workers.h"
#include "scan/examiner.h"
#include "scan/slot_signals.h"

/* What a survey works on, which its scanner owns. */
struct survey_config {
    const struct scanner_config *scanner;
    struct track_context *context;
    struct occupants *occupants;
    struct slot_signals *slots;
    struct workers *workers;
};

/* How many sectors a scanner's range has. */
size_t sector_count(const struct scanner_config *config);

struct survey *survey_create(const struct survey_config *config, struct failure *failure);
void survey_destroy(struct survey *survey);

/* After each block. It looks twice a second. */
bool survey_step(struct survey *survey, bool finishing, struct failure *failure);

/* One more look, when the input has ended. */
bool survey_finish(struct survey *survey, struct failure *failure);
