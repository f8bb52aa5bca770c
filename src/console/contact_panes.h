/* The present contact on the screen: a line that is always there, and the form. */
#pragma once

#include "console/front_panel.h"

void draw_contact_line(struct front_panel *panel);

/* The field at that column of the line. */
enum contact_field contact_field_at(const struct front_panel *panel, int column);

bool contact_form_fits(struct area area);

/* Returns the place of the cursor. */
struct area draw_contact_form(const struct front_panel *panel);
