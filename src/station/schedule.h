/* A beacon's schedule: lines of "MODE [DIAL] [OPTION...] [| TEXT]", sent in turn. */
#pragma once

#include "base/failure.h"
#include "modes/mode.h"

enum { MOST_STEPS = 100, MOST_STEP_OPTIONS = 16 };

struct schedule_step {
    const struct mode *mode;
    double dial_hz;                       /* 0 to leave it */
    char *options[MOST_STEP_OPTIONS + 1]; /* for the modulator, ended by NULL */
    const char *text;                     /* NULL for the beacon's own */
};

struct schedule {
    struct schedule_step steps[MOST_STEPS];
    size_t count;
};

/* The steps point into `text`, which is changed. */
bool schedule_parse(char *text, struct schedule *schedule, struct failure *failure);

/* The first of the moments `anchor_s + n * every_s` that is not before `earliest_s`. */
double next_start_s(double anchor_s, double every_s, double earliest_s);
