#include "station/key_player.h"

#include "base/system.h"

#include <errno.h>
#include <math.h>
#include <string.h>

static const char BYTE_ORDER_MARK[] = "\xEF\xBB\xBF";
enum { SHORTEST_LINE = 4 }; /* "0 1" and its end */

static bool take_cue(struct player *player, enum player_cue cue, struct failure *failure)
{
    struct key_player *keys = (struct key_player *)player;
    (void)failure;
    keys->plays |= cue == CUE_PLAY;
    keys->stops |= cue == CUE_STOP;
    return true;
}

static void add(struct key_player *keys, struct key_edge edge)
{
    keys->first_s = isnan(keys->first_s) ? edge.time_s : keys->first_s;
    keys->last = edge;
    key_edges_add(&keys->edges, (struct key_edge){edge.time_s - keys->first_s, edge.down});
}

static bool take_one(struct key_player *keys, char *line, struct failure *failure)
{
    struct key_edge edge;
    struct failure reason;
    if (keys->lines++ == 0 && strncmp(line, BYTE_ORDER_MARK, strlen(BYTE_ORDER_MARK)) == 0)
        line += strlen(BYTE_ORDER_MARK);
    if (*line && line[strlen(line) - 1] == '\r')
        line[strlen(line) - 1] = '\0';
    if (says_nothing_of_key(line))
        return true;
    if (!parse_key_line(line, keys->last.time_s, &edge, &reason))
        return fail(failure, "line %zu: %.480s", keys->lines, reason.text);
    add(keys, edge);
    return true;
}

static bool take_lines(struct key_player *keys, struct failure *failure)
{
    char *line = keys->text, *end = line + keys->held;
    if (memchr(line, '\0', keys->held))
        return fail(failure, "this is not lines of SECONDS 1|0 in UTF-8; is it audio, or UTF-16?");
    if (keys->has_input_ended && keys->held)
        *end++ = '\n';
    for (char *newline; (newline = memchr(line, '\n', (size_t)(end - line))); line = newline + 1) {
        *newline = '\0';
        if (!take_one(keys, line, failure))
            return false;
    }
    memmove(keys->text, line, keys->held = (size_t)(end - line));
    if (keys->has_input_ended && keys->last.down)
        add(keys, (struct key_edge){keys->last.time_s, false});
    return keys->held < KEY_PLAYER_BYTES || fail(failure, "line %zu is too long", keys->lines + 1);
}

static bool has_room(const struct key_player *keys)
{
    return !keys->has_input_ended &&
           keys->edges.count + KEY_PLAYER_BYTES / SHORTEST_LINE + 2 <= MOST_KEY_EDGES;
}

static enum player_state step(struct player *player, struct failure *failure)
{
    struct key_player *keys = (struct key_player *)player;
    if (keys->stops)
        return PLAYER_ENDED;
    if (has_room(keys)) {
        ssize_t count =
            read_if_ready(keys->input, keys->text + keys->held, KEY_PLAYER_BYTES - keys->held);
        keys->has_input_ended = count == 0;
        keys->held += (size_t)MAX(count, 0);
        if (count < 0 ? errno != EAGAIN &&
                            !fail(failure, "cannot read the key lines: %s", strerror(errno))
                      : !take_lines(keys, failure))
            return PLAYER_FAILED;
    }
    player->awaits = (struct pollfd){has_room(keys) ? keys->input : -1, POLLIN, 0};
    if (isnan(keys->first_s))
        return keys->has_input_ended ? PLAYER_ENDED : PLAYER_BUSY;
    return keys->has_input_ended && keys->plays ? PLAYER_ENDED : PLAYER_READY;
}

void key_player_start(struct key_player *keys, int input)
{
    *keys = (struct key_player){
        .player = {take_cue, step, {.fd = -1}, &keys->edges}, .input = input, .first_s = NAN};
}
