/* Writes the settings as a NUE-PSK CONFIG.TXT. */
#pragma once

#include "station/nue_lines.h"

/* With CR LF line ends. Freed with free(). `changed` names what the modem cannot hold as it is. */
char *nue_export(const struct config *config, struct failure *changed, struct failure *failure);
