/* A station that listens and sends in turn, on one radio.
 *
 * A transmission goes through the phases below, in order. Its player's card is opened before the
 * radio's port, since even opening a port may key for an instant, and all that can fail is tried
 * before the radio is keyed. Guards hold the lines and the CAT port (rig/guard_protocol.h).
 *
 * Only the calls that say so ever wait. While it is keyed, it must be stepped several times a
 * second, or the guard unkeys: so whoever hears its audio decodes on another thread. */
#pragma once

#include "base/utc.h"
#include "rig/guard_link.h"
#include "rig/wiring.h"
#include "station/player.h"

struct keying_times {
    double lead_s, tail_s;
    double timeout_s, key_timeout_s; /* the longest transmission, and the longest key-down */
};

struct transmission {
    struct player *player; /* it must last until the transceiver is at rest */
    struct keying_times times;
    double at_utc_s; /* when it is to sound; 0 for at once */
    double grace_s;  /* how much later than that it may still begin; 0 for the usual 2 s */
    double dial_hz;  /* where to tune first; 0 to leave the dial */
};

/* Where it listens. Each kind begins its own struct with this one. */
struct source {
    /* The samples that have come, if any. NULL is a failure. */
    const float *(*read)(struct source *source, size_t *count, struct failure *failure);
    int rate_hz;
};

/* The receive pipeline. Every moment reaches it once, in order, as heard or as part of a gap. */
struct hearing {
    void *context;
    /* In a gap the samples are of our own transmission, or NULL for the time that the card was
     * away. */
    bool (*take)(void *context, const float *samples, size_t count, bool is_gap,
                 struct failure *failure);
    bool (*pause)(void *context, struct failure *failure); /* a gap begins */
};

struct transceiver_config {
    const struct clocks *clocks;
    const struct guard_class *guards;
    struct wiring wiring;  /* it may be changed while no port is open */
    bool keeps_ports;      /* open between transmissions, which others of ours may still use */
    struct source *source; /* for transceiver_listen() */
    struct hearing hearing;
};

enum transceiver_phase {
    RECEIVING,
    OPENING_CARD,
    OPENING_PORTS,
    RESTING, /* the card is closed, if the wait is long */
    WAKING,
    WAITING_TO_CLAIM,
    CLAIMING_PTT,
    CLAIMING_KEY,
    TUNING,
    WAITING_TO_KEY,
    KEYING_PTT,
    KEYING_KEY,
    LEADING,
    SENDING,
    TRAILING,
    PHASE_COUNT
};

/* Starts zeroed, apart from the config. */
struct transceiver {
    struct transceiver_config config;
    enum transceiver_phase phase;

    /* Of the latest transmission. They are final once it is at rest. */
    unsigned transmissions;
    enum { TX_SENT, TX_STOPPED, TX_FAILED, TX_STUCK } outcome;
    struct failure trouble;
    bool has_keyed;
    bool is_alarm_raised; /* by a guard, on our standard error */

    struct dial_work {
        enum { DIAL_UNASKED, DIAL_WANTED, DIAL_ASKED, DIAL_ANSWERED, DIAL_FAILED } state;
        struct dial_request request;
        double patience_s;
        struct dial_reading reading;
        struct failure failure;
    } dial;

    struct transmission transmission;
    enum player_state player_state;
    struct guard_link ptt_link, key_link, dial_link;
    bool rests, has_news, is_in_gap;
    double wakes_s;                   /* when the phase will be over, if that is known */
    double edges_from_s, last_edge_s; /* on the monotonic clock, like those below */
    double began_s, deaf_until_s, lost_s;
    double radio_took_s; /* in all, over this transmission's orders */
};

/* Only while it is receiving. A player other than the last one needs it to be at rest. */
void transceiver_send(struct transceiver *transceiver, const struct transmission *transmission);

/* Unkeys now, and drops the sound. With a reason, that is a failure. */
void transceiver_stop(struct transceiver *transceiver, const struct failure *reason);

/* Before a player ceases to exist. If it is the latest, it is stopped, and must stop at once. */
void transceiver_forget(struct transceiver *transceiver, const struct player *player);

/* Returns false, once, when a transmission has failed or is stuck; `trouble` says why. */
bool transceiver_step(struct transceiver *transceiver);

/* Passes on what the input has. After a failure, it can be called again. */
bool transceiver_listen(struct transceiver *transceiver, struct failure *failure);

/* The source has nothing from now until it next gives samples, so that time is a gap. */
void transceiver_lose_source(struct transceiver *transceiver);

/* The answer will be in `dial`. While anyone transmits by the same port, it is put off for up to
 * `patience_s`. A transmission waits for a new dial, and fails if that cannot be set. */
void transceiver_use_dial(struct transceiver *transceiver, const struct dial_request *request,
                          double patience_s);

bool transceiver_awaits_dial(const struct transceiver *transceiver);

/* Whether it is receiving, the radio is known to be unkeyed, and the player has stopped. */
bool transceiver_is_at_rest(const struct transceiver *transceiver);

/* Waits until a step may have something to do, a signal comes, or that time has passed. */
void transceiver_wait(const struct transceiver *transceiver, double longest_s);

/* Stops, and waits until it is at rest with its ports closed. It can be used again. Returns false
 * if the radio may still be keyed. */
bool transceiver_close(struct transceiver *transceiver);
