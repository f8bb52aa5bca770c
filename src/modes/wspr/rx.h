/* The WSPR receiver: audio of any length in, each slot's spots out.
 *
 * It expects transmissions every two minutes, at first from one second into the input, and searches
 * those moments in depth. All other moments get a quick probe. If that decodes something, the slots
 * are taken to be there, so a late start, lost samples and a poor clock need no setting. */
#pragma once

#include "modes/wspr/slot.h"

enum { WSPR_RX_RATE_HZ = 12000, WSPR_USUAL_SEARCH_HZ = 150, WSPR_WIDEST_SEARCH_HZ = 600 };

struct wspr_spot {
    struct wspr_message message; /* a type 3 has no call */
    double start_s;              /* into the input */
    double freq_hz, drift_hz, snr_db;
};

struct wspr_rx_config {
    int rate_hz; /* a multiple of 6000, from WSPR_RX_RATE_HZ up */
    double freq_hz, search_hz;
    /* From low to high. `due_s` is when the slot's transmissions are taken to be due. */
    void (*take)(void *context, double due_s, struct wspr_spot *spots, size_t count);
    /* Gets all that a slot's search looked at, before its spots. May be NULL. */
    void (*explain)(void *context, const struct wspr_spot *where,
                    const struct wspr_finding *finding);
    void *context;
};

struct wspr_rx *wspr_rx_create(const struct wspr_rx_config *config, struct failure *failure);
void wspr_rx_destroy(struct wspr_rx *rx);

/* Transmissions are due at this time into the input, and whole slots before and after it. */
void wspr_rx_expect(struct wspr_rx *rx, double due_s);

void wspr_rx_process(struct wspr_rx *rx, const float *samples, size_t count);

/* At the end of the input: decodes what was cut short. */
void wspr_rx_finish(struct wspr_rx *rx);
