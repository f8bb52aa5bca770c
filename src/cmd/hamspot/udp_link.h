/* Sends a target's datagrams, all from one port. A host's name is looked up by an errand: at the
 * start, after a failure, and hourly in case it has moved. */
#pragma once

#include "cmd/hamspot/errand.h"
#include "cmd/hamspot/target.h"
#include "net/datagram.h"

struct udp_link {
    struct target *target;
    int fd; /* -1 until there is a destination */
    struct socket_address destination;
    double look_up_s, resume_s; /* when each is next due */

    struct errand errand;
    struct socket_address found; /* by the errand; with no size if it failed */
    struct failure failure;
};

void udp_link_open(struct udp_link *link, struct target *target);

/* To be called whenever the target is tended. Returns whether it can send now. If the target is
 * ending and there is no hope of that, its spots are lost. */
bool udp_link_tend(struct udp_link *link, double now_s);

/* After a failure, the link rests for a while. */
bool udp_link_send(struct udp_link *link, const struct datagram *datagram, double now_s);

/* Returns false if the errand is still out. */
bool udp_link_close(struct udp_link *link);
