/* One transmission after another: key, wait for the lead, send, let the audio run out, unkey.
 *
 * It never waits. The port is opened for the first transmission, and stays open. */
#pragma once

#include "console/playout.h"
#include "modes/sender.h"
#include "rig/keyer.h"

struct transmission {
    struct sender_config tx;
    bool is_tone;
    struct card_config card, sidetone; /* either may have no device */
    double sidetone_hz;
    const char *ptt;
    double lead_s, tail_s, timeout_s, stall_s;
};

/* The radio gets one voice, and the operator's loudspeaker may get another. */
struct voice {
    struct playout playout;
    struct sender *sender;
};

/* Starts zeroed. */
struct transmitter {
    enum { TX_OFF, TX_KEYING, TX_SENDING, TX_ENDING } state;
    struct transmission transmission;
    struct voice radio, sidetone;
    struct keyer keyer;
    bool has_keyer;
    double keyed_s;
};

/* A failure leaves it off. */
bool transmitter_start(struct transmitter *transmitter, const struct transmission *transmission,
                       struct failure *failure);

/* To be called many times a second, even while it is off. A failure has stopped it. */
bool transmitter_step(struct transmitter *transmitter, struct failure *failure);

/* Whether it is time for one of the next three. */
bool transmitter_is_hungry(struct transmitter *transmitter);
void transmitter_put(struct transmitter *transmitter, uint32_t character);
void transmitter_idle(struct transmitter *transmitter);
/* `id_call` may be NULL. */
bool transmitter_finish(struct transmitter *transmitter, const char *id_call,
                        struct failure *failure);

/* Takes the level and the family's settings from `tx`, in mid-transmission. */
void transmitter_adjust(struct transmitter *transmitter, const struct sender_config *tx);

/* Whether it is off, and has finished unkeying. */
bool transmitter_is_at_rest(const struct transmitter *transmitter);

/* Unkeys now, and drops the audio. */
void transmitter_abort(struct transmitter *transmitter);

/* The same, and waits for it, and closes the port. False means that it may still be keyed. */
bool transmitter_close(struct transmitter *transmitter, struct failure *failure);
