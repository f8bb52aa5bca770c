/* A beacon: one transmission after another on a transceiver, at times that never creep.
 *
 * The times are a grid in UTC. The next is the first of them that is still to come and is at least
 * half an interval after the last start, by the monotonic clock. It is worked out again whenever
 * UTC steps. So a step, either way, loses one transmission at most and repeats none. */
#pragma once

#include "station/transceiver.h"

struct beacon_config {
    double first_utc_s, every_s;
    /* How long before its time a transmission is composed. With 0 it is then sent at once. */
    double notice_s;
    /* Fills in all but the time. Its player must hold nothing until it is opened. With no
     * player the turn is only for listening, on the transmission's dial. */
    bool (*compose)(void *context, int number, struct transmission *transmission, double *length_s,
                    struct failure *failure);
    void *context;
};

struct beacon {
    struct beacon_config config;
    int count;          /* of the turns that are over; and so the next one's number */
    double due_utc_s;   /* of the next, or of the one under way */
    unsigned under_way; /* the transceiver's count for it, or 0 */
    bool tunes;         /* for a turn at listening */
    double starts_s, last_s, offset_s; /* its start and the last one's; UTC less monotonic time */
};

enum beacon_news {
    BEACON_WAITS,
    BEACON_BEGAN,
    /* The one that began is over. A failure can also come with no beginning. */
    BEACON_SENT,
    BEACON_FAILED,
    BEACON_LISTENS, /* until the next turn */
    BEACON_PUT_OFF  /* by a step of the clock, before it was keyed; it will be composed again */
};

void beacon_start(struct beacon *beacon, const struct beacon_config *config,
                  const struct transceiver *transceiver);

/* Before each of the transceiver's steps. A time at which that is sending something else is missed.
 */
enum beacon_news beacon_step(struct beacon *beacon, struct transceiver *transceiver,
                             struct failure *failure);

/* From the next transmission on. */
void beacon_change_interval(struct beacon *beacon, double every_s);

/* How long it can be left alone, while the transceiver is at rest. */
double beacon_idle_s(const struct beacon *beacon, const struct transceiver *transceiver);

/* Refuses a sound that is too long for the interval, or for the time-out. */
bool beacon_fits(double length_s, double every_s, const struct keying_times *times,
                 struct failure *failure);

/* The first of the moments `anchor_s + n * every_s` that is not before `earliest_s`. */
double next_start_s(double anchor_s, double every_s, double earliest_s);
