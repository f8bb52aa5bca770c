/* Asks the radio where it is tuned, without waiting: `hampipe rig` does it in the background. */
#pragma once

#include "console/console.h"
#include "station/tuning.h"

/* Starts zeroed. */
struct dial_query {
    enum { QUERY_OFF, QUERY_WAITING, QUERY_ASKING } state;
    pid_t helper;
    int pipe;
    struct tuning tuning; /* the answer; its dial is 0 until there is one */
};

/* With no CAT control, the settings answer at once. */
void dial_query_start(struct dial_query *query, const struct console *console);

/* To be called until it is off. A failure turns it off. */
bool dial_query_step(struct dial_query *query, struct console *console, struct failure *failure);

void dial_query_stop(struct dial_query *query);
