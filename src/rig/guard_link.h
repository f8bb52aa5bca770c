/* A client's link to the guard of one device (guard_protocol.h). No call waits for the guard.
 *
 * While it is keyed, it must be polled several times a second, or the guard unkeys. If the guard
 * itself is killed, or hangs while it should unkey, the link starts another to unkey. */
#pragma once

#include "rig/guard_protocol.h"

/* The guard of a transmitter that has just died may need this long to let go. It unkeys at once,
 * but must then wait a second before it can ask a radio whether that worked. */
#define TAKEN_PATIENCE_S 2.0

/* Starts zeroed. */
struct guard_link {
    enum link_state {
        LINK_CLOSED,
        LINK_BUSY,  /* opening, closing, or waiting for an answer */
        LINK_READY, /* `answer` is that to the last request */
        LINK_FAILED /* and closed; `answer` says why, and whether it is stuck */
    } state;
    struct guard_answer answer;
    bool may_be_keyed;
    bool rescues; /* its guard was lost, and then nobody else has raised the alarm */

    struct device_use use;
    struct guard_request request; /* the latest that gets an answer */
    bool is_connected, has_started_guard, is_open, has_request, closes;
    int socket, awaited, tries;
    pid_t guard;
    /* When to try again, to give up on a device that is taken, to give up on the guard, and to tell
     * it that we are alive. */
    double retry_s, patience_ends_s, due_s, alive_s;
};

/* What can be done with one; a test may have its own. */
struct guard_class {
    void (*open)(struct guard_link *link, const struct device_use *use);
    /* It may follow the opening at once, and unkeying may follow anything. While the device is
     * taken, it is tried again for `patience_s`. */
    void (*ask)(struct guard_link *link, const struct guard_request *request, double patience_s);
    enum link_state (*poll)(struct guard_link *link);
    /* Unkeys first. It is busy until the guard has let go. */
    void (*close)(struct guard_link *link);
};

extern const struct guard_class guard_process;

/* What to wait on for news, or -1. */
int guard_link_socket(const struct guard_link *link);

/* Polls until it is no longer busy. */
enum link_state guard_link_wait(struct guard_link *link);
