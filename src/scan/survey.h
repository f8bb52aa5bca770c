/* The look for new signals: each peak that no receiver accounts for is examined, strongest first,
 * and a receiver is started on each that is claimed.
 *
 * A look goes in rounds. In each, every sector (sector.h) examines its next peak, on any thread.
 * Then the verdicts are acted on (verdict.h), strongest first. So threads cannot change the result.
 */
#pragma once

#include "scan/sector.h"

struct survey *survey_create(const struct survey_config *config, struct failure *failure);
void survey_destroy(struct survey *survey);

/* After each block. It looks twice a second. */
bool survey_step(struct survey *survey, bool finishing, struct failure *failure);

/* One more look, when the input has ended. */
bool survey_finish(struct survey *survey, struct failure *failure);
