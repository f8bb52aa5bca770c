/* A CW signal as a run of decided elements, each measured.
 *
 * Each element teaches the search the sender's fist,
 * the noise in the gaps, how fast the level moves, and the tuning error. */
#pragma once

#include "modes/cw/search.h"
#include "modes/settings.h"

/* An element is decided this long after its end: time for the next, even at 5 WPM. */
#define CW_LAG_S 1.05

struct cw_element {
    double start_s, end_s, dot_s;
    double freq_hz, freq_error_hz;
    double gap_before_s, gap_after_s; /* the latter is at least this long */
    bool dash, ends_character;
    bool new_pace; /* with no pause to explain it */
    bool hollow;   /* it is only a piece of a carrier or of a neighbour, or under the threshold */
    float power, evidence;
};

struct cw_tuning {
    double freq_hz, wpm;
    float noise_density;
    int64_t first_block, sighted_block;
};

struct cw_keying {
    void (*take)(void *context, const struct cw_element *element);
    void *context;
    bool hold_frequency;
    float threshold; /* a share of the level */
    struct cw_ticks ticks;
    struct cw_search search;
    struct cw_path last; /* that was decided */
    double last_hz;
    float last_doubt, last_amplitude, level, freq_doubt;
    int64_t last_real_end; /* of one that was not hollow */
    float power;           /* with the key down */
    int64_t power_count, noise_count, element_count;
};

/* `keying` starts zeroed, apart from the first three. */
bool cw_keying_start(struct cw_keying *keying, struct band *band, const struct cw_tuning *tuning,
                     const struct cw_settings *settings, struct failure *failure);

/* Reads one block; returns false if the band has none left. */
bool cw_keying_step(struct cw_keying *keying);

/* Decides all that has been read. */
void cw_keying_finish(struct cw_keying *keying);

/* Every element that ends before this has been decided. */
double cw_keying_time_s(const struct cw_keying *keying);
