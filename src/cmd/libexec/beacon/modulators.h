/* A player that runs modulators one after another, as a shell runs `{ A && B; } | ptt`. What they
 * write goes to sndout, or to the key line. */
#pragma once

#include "cli/words.h"
#include "station/command_player.h"
#include "station/key_player.h"

struct modulators {
    struct player player;
    const struct words *commands, *playback;
    size_t count, started;
    double stall_s;
    pid_t child;
    int ends[2]; /* of the pipe; each is -1 while it is closed */
    struct player *inner;
    struct command_player audio;
    struct key_player keys;
};

/* For one transmission. `playback` is sndout's command, or has no words for the key line. */
void modulators_start(struct modulators *modulators, const struct words *commands, size_t count,
                      const struct words *playback, double stall_s);
