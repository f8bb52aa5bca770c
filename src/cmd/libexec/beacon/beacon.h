/* A beacon: runs `hampipe tx` for each step of a schedule, on a grid of times that never creeps. */
#pragma once

#include "station/macro.h"
#include "station/schedule.h"

/* Slots are counted from 0 at midnight UTC. */
enum parity { ANY_SLOT, EVEN_SLOT, ODD_SLOT };

struct beacon {
    char *wrapper;         /* the path of hampipe */
    char **tx_options;     /* ended by NULL */
    const char *ptt, *rig; /* may be NULL */
    const struct config *config;
    struct schedule schedule;
    const char *text; /* NULL for a macro */
    int macro;
    double every_s;        /* 0 for the usual */
    int count;             /* 0 for no end */
    bool once;             /* as many transmissions as the first message needs */
    int parity;            /* enum parity: the slots in which that may be */
    const char *theircall; /* for its tag; may be NULL */
    bool is_attended;      /* it stands in for hampipe tx */
    bool dry_run;
};

/* Checks every step before it sends any. Returns the exit status. */
int run_beacon(struct beacon *beacon);
