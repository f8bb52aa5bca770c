/* The panes for finding a signal: the panorama, the phase scope and the list of stations. */
#pragma once

#include "console/front_panel.h"

void draw_panorama(const struct console *console, const struct layout *layout);
void draw_scope(const struct console *console, struct area area);
void draw_stations(struct front_panel *panel);
