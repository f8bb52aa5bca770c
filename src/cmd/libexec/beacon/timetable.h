/* Sends a schedule's cycles in turn, one at each time of a beacon. */
#pragma once

#include "cmd/libexec/beacon/cycle.h"

struct timetable {
    struct cycle cycles[MOST_STEPS];
    size_t cycle_count;
    const char *schedule_path; /* for messages; may be NULL */
    double first_utc_s, every_s;
    int count; /* 0 for no end */
};

/* Composes every cycle once, and ends the program if one cannot work. With `is_strict`, so does a
 * file that cannot be read yet. */
void check_timetable(struct timetable *timetable, bool is_strict);

/* Each returns the exit status. The first only prints what would be sent. */
int print_timetable(struct timetable *timetable);
int run_timetable(struct timetable *timetable);
