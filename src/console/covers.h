/* The pages that cover panes for a while: the keys, and the settings. */
#pragma once

#include "console/actions.h"

void draw_keys(struct front_panel *panel, const struct binding *bindings);

/* Returns the place of the cursor. */
struct area draw_settings(const struct front_panel *panel);

/* Returns false if the key means nothing on the page of settings. */
bool take_settings_key(struct front_panel *panel, uint32_t key);
