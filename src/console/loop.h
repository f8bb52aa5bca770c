/* Starts the console, keeps it going, and ends it. Nothing on this thread waits, and the tuner
 * decodes on another. */
#pragma once

#include "console/console.h"

struct console *console_create(const struct console_config *config, struct failure *failure);

/* Unkeys first. False means that the radio may still be keyed, or that the log is incomplete. */
bool console_destroy(struct console *console, struct failure *failure);

/* Hears what has come, and sends what is due. To be called many times a second. */
void console_step(struct console *console);

/* Stops sending, and puts every contact away. The warning, if it is not empty, says where one that
 * was not logged has gone. */
bool console_finish(struct console *console, struct failure *warning, struct failure *failure);
