/* Keys a transmitter through a guard (guard_protocol.h), without ever waiting for it.
 *
 * While it is keyed, keyer_poll() must be called several times a second, or the guard unkeys. If
 * the guard itself is killed, or hangs while it should unkey, the keyer starts another to unkey. */
#pragma once

#include "base/failure.h"

#include <sys/types.h>

enum keyer_state {
    KEYER_BUSY, /* opening, keying or unkeying */
    KEYER_IDLE,
    KEYER_KEYED,
    KEYER_FAILED, /* and not keyed; it is of no further use */
    KEYER_STUCK,  /* the same, but it could not unkey */
};

struct keyer {
    const char *spec;
    int socket;
    pid_t guard;
    int awaited;  /* answers */
    double due_s; /* when the guard must have unkeyed, if it has been told to */
    bool may_be_keyed, rescuing;
    enum keyer_state state;
    struct failure failure;
};

/* `spec` must stay valid. A failure shows in the state. */
void keyer_start(struct keyer *keyer, const char *spec, double timeout_s);

/* Key only while it is idle: a guard that is still opening would key whatever had happened since.
 */
void keyer_set(struct keyer *keyer, bool down);

/* Waits at most this long for news. */
enum keyer_state keyer_poll(struct keyer *keyer, double wait_s);

/* Unkeys, and waits for that and for the guard's end. Returns the last state. */
enum keyer_state keyer_stop(struct keyer *keyer);
