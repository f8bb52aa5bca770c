/* The panes of a mode with slots: the band's messages, and those that we can send. */
#pragma once

#include "console/front_panel.h"

enum { LISTED_LINES = 256 };

/* The latest lines by their numbers, as they are listed: slot by slot, and within each the CQs and
 * the messages to us last, where they stay in view. */
struct listed_lines {
    size_t numbers[LISTED_LINES], count;
    enum line_kind { LINE_OF_OTHERS, LINE_CQ, LINE_TO_US, LINE_OURS } kinds[LISTED_LINES];
};

struct listed_lines list_lines(const struct qso *qso);

/* The place of the chosen one, or the count. */
size_t chosen_place(const struct front_panel *panel, const struct listed_lines *listed);

/* Returns the place of the cursor. */
struct area draw_slot_panes(struct front_panel *panel);
