/* The top line and the bottom one. */
#pragma once

#include "console/front_panel.h"

void draw_status_line(const struct console *console, struct area area);

/* The latest notice, or else the keys that matter most just now. */
void draw_notice(const struct front_panel *panel);
