#include "cmd/ptt/player.h"

#include "audio/pcm.h"
#include "base/process.h"
#include "base/system.h"
#include "cli/gate.h"
#include "cli/messages.h"
#include "rig/spec.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

static const double KILL_AFTER_S = 0.5;
/* A command that has read everything may play for as long as the audio takes, and this much more.
 * Audio with no WAV header is taken for the slowest usual kind. */
static const double SLOWEST_BYTES_PER_S = 8000, LONGEST_DRAIN_S = 5;
enum { WAV_FORMAT_AT = 8, WAV_BYTE_RATE_AT = 28 };

/* A WAV header with nothing after it is no audio. */
static bool holds_audio(const uint8_t *bytes, size_t size)
{
    const uint8_t *data = memmem(bytes, size, "data", 4);
    return size == PLAYER_PIPE_BYTES || memcmp(bytes, "RIFF", MIN(size, 4)) != 0 ||
           (data && bytes + size > data + 8);
}

bool player_await_audio(struct player *player, char **words)
{
    *player = (struct player){.words = words, .pipe = -1, .gate = -1};
    while (player->held == 0 || !holds_audio(player->bytes, player->held)) {
        ssize_t count =
            read_some(STDIN_FILENO, player->bytes + player->held, PLAYER_PIPE_BYTES - player->held);
        if (count < 0)
            die("cannot read standard input: %s", strerror(errno));
        if (count == 0)
            return false;
        player->held += (size_t)count;
    }
    uint32_t stated = little_endian(player->bytes + WAV_BYTE_RATE_AT, 4);
    player->bytes_per_s = stated > 0 && memcmp(player->bytes + WAV_FORMAT_AT, "WAVEfmt ", 8) == 0
                              ? stated
                              : SLOWEST_BYTES_PER_S;
    return true;
}

bool player_has_gate(const struct player *player)
{
    return strcmp(basename(player->words[0]), "sndout") == 0;
}

static pid_t spawn_with_gate(struct player *player, int input, struct failure *failure)
{
    int ends[2];
    char option[32];
    size_t count = 1;
    pid_t child = -1;
    while (player->words[count])
        count++;
    char **words = allocate(count + 2, sizeof *words, failure);
    if (words && socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) != 0) {
        fail(failure, "cannot make a socket: %s", strerror(errno));
    } else if (words) {
        format_text(option, sizeof option, "--gate=%d", ends[1]);
        words[0] = player->words[0];
        words[1] = option;
        memcpy(words + 2, player->words + 1, count * sizeof *words);
        fcntl(ends[1], F_SETFD, 0);
        child = spawn(&(struct spawn_config){words, input, -1, SPAWN_GROUP}, failure);
        close(ends[1]);
        player->gate = ends[0];
    }
    free(words);
    return child;
}

bool player_start(struct player *player, struct failure *failure)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return fail(failure, "cannot make a pipe: %s", strerror(errno));
    player->pipe = ends[1];
    fcntl(player->pipe, F_SETPIPE_SZ, PLAYER_PIPE_BYTES);
    fcntl(player->pipe, F_SETFL, O_NONBLOCK);
    player->child =
        player_has_gate(player)
            ? spawn_with_gate(player, ends[0], failure)
            : spawn(&(struct spawn_config){player->words, ends[0], -1, SPAWN_GROUP}, failure);
    close(ends[0]);
    return player->child > 0;
}

bool player_is_ready(struct player *player)
{
    char word = 0;
    return recv(player->gate, &word, 1, MSG_DONTWAIT) == 1 && word == GATE_READY;
}

void player_tell(const struct player *player, char word)
{
    if (player->gate >= 0)
        send(player->gate, &word, 1, MSG_NOSIGNAL | MSG_DONTWAIT);
}

void player_play(struct player *player)
{
    player_tell(player, GATE_PLAY);
    player->started_s = player->moved_s = monotonic_s();
}

bool player_has_ended(struct player *player)
{
    int status;
    if (player->child > 0 &&
        waitpid(player->child, &status, WNOHANG | WUNTRACED | WCONTINUED) == player->child) {
        player->frozen = WIFSTOPPED(status);
        if (WIFEXITED(status) || WIFSIGNALED(status)) {
            player->status = shell_status(status);
            player->child = 0;
        }
    }
    return player->child <= 0;
}

static void close_pipe(struct player *player)
{
    if (player->pipe >= 0)
        close(player->pipe);
    player->pipe = -1;
}

/* The pipe closes at the end of the input, once the command has emptied it. */
bool player_feed(struct player *player, struct failure *failure)
{
    struct pollfd wait = {.fd = player->pipe < 0 ? -1
                                : player->held   ? player->pipe
                                                 : STDIN_FILENO,
                          .events = player->held ? POLLOUT : POLLIN};
    int unread = 0;
    if (player->pipe >= 0 && ioctl(player->pipe, FIONREAD, &unread) == 0 && unread < player->unread)
        player->moved_s = monotonic_s();
    player->unread = unread;
    if (poll(&wait, 1, (int)(1000 * PLAYER_TICK_S)) <= 0)
        return true;
    ssize_t count = player->held ? write(player->pipe, player->bytes, player->held)
                                 : read(STDIN_FILENO, player->bytes, PLAYER_PIPE_BYTES);
    if (count < 0 && errno != EPIPE)
        return errno == EAGAIN || errno == EINTR ||
               fail(failure, "cannot pass the audio on: %s", strerror(errno));
    if (count < 0 || (count == 0 && !player->held && unread == 0)) {
        close_pipe(player);
    } else if (player->held) {
        player->held -= (size_t)count;
        player->passed += (double)count;
        player->unread += (int)count;
        memmove(player->bytes, player->bytes + count, player->held);
    } else if (count > 0) {
        player->held = (size_t)count;
    } else {
        sleep_until(monotonic_s() + PLAYER_TICK_S);
    }
    return true;
}

bool player_keeps_up(const struct player *player, double stall_s, struct failure *failure)
{
    const char *name = player->words[0];
    double now_s = monotonic_s();
    if (player->pipe < 0)
        return now_s <
                   MAX(player->started_s + player->passed / player->bytes_per_s, player->moved_s) +
                       MAX(LONGEST_DRAIN_S, PTT_START_S + stall_s) ||
               fail(failure, "%s did not end after the audio had", name);
    if (now_s < player->moved_s + stall_s)
        return true;
    if (!player->unread)
        return fail(failure,
                    "the audio stalled: no more came; a sender that waits for text needs --live");
    return (!player->frozen && now_s < player->started_s + PTT_START_S + stall_s) ||
           fail(failure,
                "the audio stalled: %s stopped reading it; --stall allows a slow card more", name);
}

void player_stop(struct player *player)
{
    pid_t group = -player->child;
    close_pipe(player);
    if (player->child <= 0)
        return;
    kill(group, SIGTERM);
    kill(group, SIGCONT);
    for (double until_s = monotonic_s() + KILL_AFTER_S; !player_has_ended(player);
         sleep_until(monotonic_s() + PLAYER_TICK_S))
        if (monotonic_s() > until_s) {
            kill(group, SIGKILL);
            break;
        }
}
