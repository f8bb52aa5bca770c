/* A player for the key line, which reads lines of "SECONDS 1|0" from a descriptor.
 *
 * The first line is the start, whatever its time. Lines are read well ahead, so a bad one in a
 * short message keys nothing. If they end with the key down, it is lifted there and then. */
#pragma once

#include "station/player.h"

enum { KEY_PLAYER_BYTES = 4096 };

struct key_player {
    struct player player;
    int input;
    struct key_edges edges;
    struct key_edge last;
    double first_s; /* NAN until there is an edge */
    char text[KEY_PLAYER_BYTES + 1];
    size_t held, lines;
    bool has_input_ended, plays, stops;
};

/* For one transmission. */
void key_player_start(struct key_player *keys, int input);
