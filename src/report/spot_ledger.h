/* Which stations have been spotted on a band, where and when, so that a spot is repeated only when
 * its station has moved, or after ten minutes. */
#pragma once

#include "modes/callsigns.h"
#include "modes/receiver.h"

enum { LEDGER_SIZE = 4096 };

/* Starts zeroed. When it is full, the oldest spot is forgotten. */
struct spot_ledger {
    size_t count;
    struct ledger_entry {
        char call[CALL_SIZE];
        const struct mode *mode;
        double freq_hz, spotted_s, heard_s;
    } entries[LEDGER_SIZE];
};

/* Notes that a station has identified. Returns whether that is worth a spot. */
bool spot_ledger_note(struct spot_ledger *ledger, const char *call,
                      const struct signal_report *signal, double time_s);
