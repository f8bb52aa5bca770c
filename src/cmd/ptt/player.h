/* The command that plays ptt's audio: starting it, feeding it from standard input, noticing that
 * the audio has stalled, and stopping it. */
#pragma once

#include "base/failure.h"

#include <sys/types.h>

/* The smallest pipe that there is, so that little audio hides in it and a stall shows at once. */
enum { PLAYER_PIPE_BYTES = 4096 };
/* No call below waits for longer, but the first and the last. */
#define PLAYER_TICK_S 0.01

struct player {
    char **words;
    pid_t child;
    int pipe, unread;
    int gate; /* see cli/gate.h; -1 if it has none */
    bool frozen;
    int status; /* the child's, once it has ended */
    uint8_t bytes[PLAYER_PIPE_BYTES];
    size_t held;
    double bytes_per_s, passed, started_s, moved_s;
};

/* Waits for the first audio, and starts nothing. Returns false if the input ends without any. */
bool player_await_audio(struct player *player, char **words);

/* Whether it is sndout, which can be started before the radio is keyed. */
bool player_has_gate(const struct player *player);

bool player_start(struct player *player, struct failure *failure);

/* Whether it has said, since it was last asked, that its card is open. */
bool player_is_ready(struct player *player);
void player_tell(const struct player *player, char word);

/* From now on the audio must flow. */
void player_play(struct player *player);

bool player_feed(struct player *player, struct failure *failure);
bool player_keeps_up(const struct player *player, double stall_s, struct failure *failure);
bool player_has_ended(struct player *player);
void player_stop(struct player *player);
