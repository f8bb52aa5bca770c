/* The receivers of several slot modes on one stream of audio, with the calls that they have heard.
 * Modes that need the same baseband share it. */
#pragma once

#include "modes/slots/rx.h"

enum { MOST_SLOT_MODES = 4 };

struct slot_search {
    const struct slot_decoder *decoder;
    double freq_hz, search_hz;
};

struct slot_bank_config {
    struct slot_search searches[MOST_SLOT_MODES];
    size_t count;
    int rate_hz;
    bool thrifty; /* see slot_rx_config */
    struct slot_sink sink;
};

struct slot_bank *slot_bank_create(const struct slot_bank_config *config, struct failure *failure);
void slot_bank_destroy(struct slot_bank *bank);

/* Before each input. The calls are kept from one to the next. */
bool slot_bank_begin(struct slot_bank *bank, struct failure *failure);

/* The input began at this time, in seconds since any midnight UTC. */
void slot_bank_set_clock(struct slot_bank *bank, double start_utc_s);

void slot_bank_process(struct slot_bank *bank, const float *samples, size_t count);

/* At the end of each input. */
void slot_bank_finish(struct slot_bank *bank);
