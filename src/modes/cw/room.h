/* Learns an equaliser for Morse that is heard through a room.
 *
 * At a fixed pitch a room is a linear filter on the complex envelope, and its echoes can fill the
 * gaps or cancel the tone. The direct sound still makes the sharpest edges, all in the carrier's
 * own phase: up as the key closes and down as it opens. The likeliest run of such edges is a first
 * guess at the keying. Each strong line is tried as the carrier, since an echo may have cancelled
 * the true one, and the guess from which a short filter best rebuilds the sound is kept. A Wiener
 * filter from the sound to that keying then gives a better guess, and so on (decision-directed
 * equalisation).
 *
 * Where an echo cancels the tone itself, no linear filter can hold a dash up, and only its edges
 * come through. A latch that they set and reset then restores the level (quantised feedback). */
#pragma once

#include "dsp/band.h"
#include "dsp/wiener.h"

/* The equaliser works on a flat channel of this rate and cut-off, and looks this far ahead. */
enum { ROOM_RATE_HZ = 250, ROOM_CUTOFF_HZ = 125, ROOM_LOOK_AHEAD = 24 };
enum { ROOM_BLOCK = 32, ROOM_EDGE_RADIUS = 4, ROOM_DELAY = ROOM_LOOK_AHEAD + ROOM_EDGE_RADIUS };
/* It needs four seconds of sending, and uses up to eight. */
enum { ROOM_FEWEST_BLOCKS = 32, ROOM_MOST_BLOCKS = 64 };

/* Zeroed, if none has been found. */
struct cw_room {
    double freq_hz;                 /* of the carrier */
    struct wiener_filter equaliser; /* which gives a unit amplitude with the key down */
    bool needs_latch;
};

/* Leaves `room` as it was unless these blocks hold keying with echoes. False is a failure. */
bool cw_room_learn(struct cw_room *room, const struct band *band, double freq_hz,
                   int64_t first_block, int64_t end_block, struct failure *failure);

/* A room's equaliser at work. Starts zeroed. */
struct cw_dereverberator {
    float complex input[4 * ROOM_BLOCK],
        output[ROOM_BLOCK + 2 * ROOM_EDGE_RADIUS]; /* the latest last */
    float complex carrier;                         /* the direction of a rise */
    float last_height;
    bool down;
};

/* In place, a block at a time. The output is ROOM_DELAY samples late. */
void cw_dereverberate(struct cw_dereverberator *state, const struct cw_room *room,
                      float complex samples[ROOM_BLOCK]);
