/* The slot modes in a scanner. Each message is a signal of its own, with one text event. A mode is
 * only probed until it is heard, so one that is not there costs little. */
#pragma once

#include "modes/slots/bank.h"
#include "scan/event.h"

struct slot_signals_config {
    mode_set modes; /* any that has no slots is passed over */
    int rate_hz;
    double from_hz, to_hz; /* each mode is searched where this meets its usual frequencies */
    double start_utc_s;    /* 0 if it is not known */
    struct event_sink events;
    int *last_id; /* of any signal */
};

struct slot_signals {
    struct slot_signals_config config;
    struct slot_bank *bank;
};

bool slot_signals_start(struct slot_signals *signals, const struct slot_signals_config *config,
                        struct failure *failure);
