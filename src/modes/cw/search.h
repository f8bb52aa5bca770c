/* The search for the likeliest run of Morse elements.
 *
 * A path is a chain of elements between candidate edges, scored against silence. Each path has its
 * own place in the alphabet, its own speed and its own signal level, and may jump to a new speed or
 * level at a price. So several readings stay alive, and there is no key-down threshold. */
#pragma once

#include "modes/cw/fist.h"
#include "modes/cw/morse.h"
#include "modes/cw/ticks.h"

enum { CW_PATHS_PER_EDGE = 5, CW_EDGES_KEPT = 256 };

/* A path, as of its latest element. */
struct cw_path {
    double score;
    int64_t start, end; /* ticks */
    int64_t parent;     /* an edge's number and a place in it; negative for none */
    struct cw_speed speed;
    float amplitude, amplitude_variance;
    float gap; /* before the element, in ticks */
    uint16_t code;
    bool dash, opens_character, jumped;
};

struct cw_edge {
    int64_t tick;
    size_t count;
    struct cw_path paths[CW_PATHS_PER_EDGE];
};

struct cw_search {
    float shortest_dot, longest_dot; /* in ticks */
    float character_gap_dots;        /* if the user gave it */

    struct cw_fist fist;
    float fading; /* how much the variance of the amplitude grows in a tick */

    struct morse_costs costs;
    int64_t now;
    struct cw_edge rises[CW_EDGES_KEPT], falls[CW_EDGES_KEPT];
    int64_t rise_count, fall_count, falls_rested;
    struct cw_path best, rested; /* of all paths; of those that ended long ago */
};

/* `search` starts zeroed, apart from the first four. */
void cw_search_start(struct cw_search *search, float dot, enum morse_alphabet alphabet);

/* Takes in all the ticks that are ready. */
void cw_search_advance(struct cw_search *search, const struct cw_ticks *ticks);

/* NULL at the start of a path, or where it has been forgotten. */
const struct cw_path *cw_parent(const struct cw_search *search, const struct cw_path *path);
