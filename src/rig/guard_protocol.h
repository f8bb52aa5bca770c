/* What a guard and its clients say to each other, one packet at a time.
 *
 * A guard is a process in a session of its own, and alone holds one device: a serial port, a pin or
 * a server. Every program that uses the device is its client. The first starts it, and it ends when
 * the last has gone. Any of them may use the dial while none transmits. To transmit, a client
 * claims the device, keys, and unkeys, which ends the claim.
 *
 * The guard also unkeys when that client dies or falls silent, at the time-out, when a Morse key
 * stays down too long, and on any signal that it can catch. */
#pragma once

#include "rig/key_edges.h"
#include "rig/radio.h"

#include <sys/types.h>
#include <sys/un.h>

/* A client's first packet. Its standard error comes with it, for the alarm. */
struct guard_opening {
    struct device_use use;
    bool rescues; /* the last guard was killed while keyed, so this one is only to unkey */
};

/* Every other packet. The opening and the first four get an answer. */
struct guard_request {
    enum guard_order {
        GUARD_CLAIM,
        GUARD_KEY, /* for a Morse key, only makes ready for its edges */
        GUARD_UNKEY,
        GUARD_DIAL,
        GUARD_EDGE,
        GUARD_ALIVE
    } order;
    double timeout_s, key_timeout_s; /* the longest transmission, and the longest key-down */
    struct key_edge edge;            /* on the monotonic clock, and ahead of it */
    struct dial_request dial;
};

struct guard_answer {
    enum guard_result {
        GUARD_DONE,
        GUARD_TAKEN,   /* by another transmission, so nothing was done */
        GUARD_REFUSED, /* the radio did not do what was asked of its dial */
        /* These two may come at any time, and are its last word to that client. */
        GUARD_FAILED,
        GUARD_STUCK /* it could not unkey */
    } result;
    struct dial_reading reading;
    struct failure failure;
};

/* The longest silence that a keyed guard bears. */
#define GUARD_PATIENCE_S 0.8

/* Where the guard for this use listens. Returns false if it needs a guard of its own: VOX has no
 * device, and a server gives its dial to many at once.
 *
 * It is a name among the abstract sockets, which needs no file and goes with its owner. Anyone may
 * connect to one, so each end makes sure that the other is the same user's. */
bool guard_address(const struct device_use *use, struct sockaddr_un *address);

/* The process at the other end of a socket, or -1 if it is another user's. */
pid_t guard_peer(int socket);
