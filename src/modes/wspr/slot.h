/* Decodes all the transmissions in one window: the strongest first, each then taken out of it, in
 * as many passes as bring something new. */
#pragma once

#include "modes/wspr/message.h"
#include "modes/wspr/window.h"

enum { MOST_WSPR_SPOTS = 100 };

struct wspr_decode {
    struct wspr_message message;
    struct wspr_place place;
    float power;
    double snr_db;
};

struct wspr_slot *wspr_slot_create(size_t per_symbol, struct failure *failure);
void wspr_slot_destroy(struct wspr_slot *slot);

/* Both search the starts from 1 to `last_start`. The first leaves the window with what remains. */
size_t wspr_slot_decode(struct wspr_slot *slot, struct wspr_window *window, double last_start,
                        struct wspr_decode decodes[MOST_WSPR_SPOTS]);

/* A quick search for any one transmission. Returns whether it decoded one. */
bool wspr_slot_probe(struct wspr_slot *slot, const struct wspr_window *window, double last_start,
                     struct wspr_decode *decode);
