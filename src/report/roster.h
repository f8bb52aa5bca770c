/* The stations that a scanner has heard. Signals in one mode on one frequency make one entry,
 * unless their messages name different senders. */
#pragma once

#include "report/callsigns.h"
#include "scan/event.h"

enum { ROSTER_SIZE = 256 };

struct station {
    struct signal_report report; /* the latest */
    int id;                      /* of its latest signal */
    bool on_air;
    double first_s, last_s;
    size_t characters;
    struct call_spotter spotter; /* for the owner to feed */
};

/* Starts zeroed. When it is full, the station that has been silent longest makes room. */
struct roster {
    struct station stations[ROSTER_SIZE];
    size_t count;
};

/* Returns the station that the event is about. */
struct station *roster_take(struct roster *roster, const struct scan_event *event);

/* Lists them from low to high; returns how many. */
size_t roster_by_frequency(const struct roster *roster,
                           const struct station *stations[ROSTER_SIZE]);

/* From edge to edge, with both tones. */
double signal_width_hz(const struct signal_report *report);
