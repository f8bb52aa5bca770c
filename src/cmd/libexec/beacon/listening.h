/* What a beacon that also listens needs beyond its schedule. Wrong usage ends the program. */
#pragma once

#include "cli/station_command.h"
#include "station/schedule.h"

/* The text of a schedule with a line for each band, such as "80m,40,20m", on the mode's standard
 * dial. Freed with free(). */
char *schedule_of_bands(const struct mode *mode, const char *bands);

/* The command that listens: in the modes of the listening steps, or else in those that are sent. */
void add_listener(struct words *words, const struct station_command *command,
                  const struct schedule *schedule);

bool schedule_listens(const struct schedule *schedule);
