/* Who holds which frequency: the signals being copied, and those that ended lately. It keeps a
 * scanner from copying anything twice. */
#pragma once

#include "scan/track.h"

enum { MAX_SIGNALS = 1024 };

/* A signal that has ended. Its time on its frequency is not decoded again. */
struct past_signal {
    struct signal_report report;
    struct afc afc;
    double until_s;
};

/* A strong sound that is not being copied. One with no name has no mode. */
struct bystander {
    struct signal_report report;
    double peak_hz, seen_s;
};

struct occupants {
    size_t most; /* at once */
    struct track *tracks[MAX_SIGNALS];
    size_t count;
    struct track *stand_in;   /* see stand_in.h; it holds no frequency */
    struct past_signal *past; /* a ring */
    size_t past_size, past_count;
    struct bystander *bystanders; /* a few for each sector */
    size_t bystander_count;
};

/* `occupants` starts zeroed, and is stopped even if this fails. It has no tracks by then. */
bool occupants_start(struct occupants *occupants, size_t most, size_t sectors,
                     struct failure *failure);
void occupants_stop(struct occupants *occupants);

/* Ends a track. The last one takes its place. */
void occupants_drop(struct occupants *occupants, size_t index);

/* Remembers a sound that is not being copied, since it has spurs like any other. */
void occupants_note(struct occupants *occupants, size_t sector, const struct signal_report *report,
                    double peak_hz, double time_s);

/* The signal that ended last for an `age` of 0, and so on back; NULL if there is none. */
const struct past_signal *occupants_past(const struct occupants *occupants, size_t age);

/* The only signal allowed, if it has gone quiet. It then gives way to one that began since. */
const struct track *occupants_yielding(const struct occupants *occupants);
bool occupants_have_room(const struct occupants *occupants);

bool occupants_hold(const struct occupants *occupants, const struct course *course, double freq_hz);
bool occupants_overlap(const struct occupants *occupants, const struct signal_report *report);

/* The first block in which nothing on this course has been copied yet. With one signal at a
 * time, that goes for every frequency: the copy never goes back in time. */
int64_t occupants_first_new_block(const struct occupants *occupants, const struct course *course,
                                  double freq_hz);

/* Whether one of them makes the sighting; see spurs.h. */
void occupants_explain(const struct occupants *occupants, const struct sighting *sighting,
                       bool *spur);

/* Ends each track that has come to copy a stronger signal's splatter, as one may when that signal
 * starts beside it. If its own station is still to be heard, the finder will see it again. */
void occupants_drop_spurs(struct occupants *occupants);
