/* What a scanner made of each sound that it looked at, for those who ask why. */
#pragma once

#include "scan/judge.h"

enum sound_kind {
    SOUND_MODE, /* the ruling's winner says which */
    SOUND_NOISE,
    SOUND_CARRIER,
    SOUND_PERIODIC,
    SOUND_SPUR, /* of a stronger signal */
    SOUND_OUTSIDE,
    SOUND_UNKNOWN,
};

struct explanation {
    double time_s, length_s, freq_hz;
    double height_db; /* of its peak over the noise */
    double rate_hz_per_s;
    enum sound_kind kind;
    bool copied;
    const struct ruling *ruling; /* NULL if no family was asked */
};

struct explanation_sink {
    void (*take)(void *context, const struct explanation *explanation); /* may be NULL */
    void *context;
    bool until_found; /* nothing more is wanted once a signal has been announced */
};

/* The sounds that have been explained lately, so that none is explained twice in the same way.
 * Starts zeroed. */
struct sounds {
    struct sound {
        double freq_hz, seen_s;
        unsigned kinds; /* that it has been called, as a mask */
        mode_set modes; /* likewise */
    } recent[128];
};

/* Tells the sink, if this is news. With no winner in the ruling, it finds the kind for itself. */
void explain_sighting(struct sounds *sounds, const struct explanation_sink *sink,
                      const struct sighting *sighting, struct explanation explanation);
