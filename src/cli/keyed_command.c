#include "cli/keyed_command.h"

#include "base/process.h"
#include "base/system.h"
#include "base/utc.h"
#include "cli/messages.h"
#include "rig/keyer.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <unistd.h>

/* The smallest pipe that there is, so that little audio hides in it and a stall shows at once. */
enum { PIPE_BYTES = 4096 };
static const double TICK_S = 0.01, LATEST_START_S = 2, KILL_AFTER_S = 0.5;
/* A command that has read everything may play for as long as the slowest usual audio would take,
 * and this much more. */
static const double SLOWEST_BYTES_PER_S = 8000, LONGEST_DRAIN_S = 5;

struct over {
    const struct keyed_command *command;
    struct keyer keyer;
    pid_t child;
    int pipe, unread;
    int status; /* the child's, once it has ended */
    uint8_t bytes[PIPE_BYTES];
    size_t held;
    double passed, started_s, moved_s;
    struct failure trouble;
};

static volatile sig_atomic_t caught;

static void note_signal(int number)
{
    caught = number;
}

static void catch_signals(void)
{
    const int signals[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGTSTP, SIGTTIN, SIGTTOU};
    for (size_t i = 0; i < COUNT_OF(signals); i++)
        sigaction(signals[i], &(struct sigaction){.sa_handler = note_signal}, NULL);
    sigaction(SIGPIPE, &(struct sigaction){.sa_handler = SIG_IGN}, NULL);
    sigaction(SIGCHLD, &(struct sigaction){.sa_handler = SIG_DFL}, NULL);
}

/* A WAV header with nothing after it is no audio. */
static bool holds_audio(const uint8_t *bytes, size_t size)
{
    const uint8_t *data = memmem(bytes, size, "data", 4);
    return size == PIPE_BYTES || memcmp(bytes, "RIFF", MIN(size, 4)) != 0 ||
           (data && bytes + size > data + 8);
}

static bool await_audio(struct over *over)
{
    while (over->held == 0 || !holds_audio(over->bytes, over->held)) {
        ssize_t count = read_some(STDIN_FILENO, over->bytes + over->held, PIPE_BYTES - over->held);
        if (count < 0)
            die("cannot read standard input: %s", strerror(errno));
        if (count == 0)
            return false;
        over->held += (size_t)count;
    }
    return true;
}

/* Waits a tick at most. Returns false, with the trouble, if the over cannot go on. */
static bool all_is_well(struct over *over, double wait_s)
{
    if (keyer_poll(&over->keyer, wait_s) >= KEYER_FAILED)
        return fail(&over->trouble, "%s", over->keyer.failure.text);
    if (caught)
        return fail(&over->trouble, "stopped by a signal: %s", strsignal(caught));
    return true;
}

static bool wait_until(struct over *over, double time_s)
{
    while (all_is_well(over, CLAMP(time_s - monotonic_s(), 0, TICK_S)))
        if (monotonic_s() >= time_s)
            return true;
    return false;
}

static bool wait_for_guard(struct over *over)
{
    while (all_is_well(over, TICK_S))
        if (over->keyer.state != KEYER_BUSY)
            return true;
    return false;
}

static bool key(struct over *over)
{
    const struct keyed_command *command = over->command;
    keyer_start(&over->keyer, command->spec, command->timeout_s);
    if (!wait_for_guard(over))
        return false;
    double early_s = command->at_utc_s > 0 ? command->at_utc_s - command->lead_s - utc_now_s() : 0;
    if (early_s < -LATEST_START_S)
        return fail(&over->trouble, "the time given by --at passed %.1f s ago", -early_s);
    if (!wait_until(over, monotonic_s() + early_s))
        return false;
    keyer_set(&over->keyer, true);
    return wait_for_guard(over);
}

static bool start_child(struct over *over)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return fail(&over->trouble, "cannot make a pipe: %s", strerror(errno));
    over->pipe = ends[1];
    fcntl(over->pipe, F_SETPIPE_SZ, PIPE_BYTES);
    fcntl(over->pipe, F_SETFL, O_NONBLOCK);
    over->child = spawn(&(struct spawn_config){over->command->words, ends[0], -1, SPAWN_GROUP},
                        &over->trouble);
    close(ends[0]);
    return over->child > 0;
}

static bool child_has_ended(struct over *over)
{
    int status;
    if (over->child > 0 && waitpid(over->child, &status, WNOHANG) == over->child) {
        over->status = shell_status(status);
        over->child = 0;
    }
    return over->child <= 0;
}

static void close_pipe(struct over *over)
{
    if (over->pipe >= 0)
        close(over->pipe);
    over->pipe = -1;
}

/* Waits a tick at most. The pipe closes at the end of the input, once the command has emptied it.
 */
static bool move_audio(struct over *over)
{
    struct pollfd wait = {.fd = over->pipe < 0 ? -1
                                : over->held   ? over->pipe
                                               : STDIN_FILENO,
                          .events = over->held ? POLLOUT : POLLIN};
    int unread = 0;
    if (over->pipe >= 0 && ioctl(over->pipe, FIONREAD, &unread) == 0 && unread < over->unread)
        over->moved_s = monotonic_s();
    over->unread = unread;
    if (poll(&wait, 1, (int)(1000 * TICK_S)) <= 0)
        return true;
    ssize_t count = over->held ? write(over->pipe, over->bytes, over->held)
                               : read(STDIN_FILENO, over->bytes, PIPE_BYTES);
    if (count < 0 && errno != EPIPE)
        return errno == EAGAIN || errno == EINTR ||
               fail(&over->trouble, "cannot pass the audio on: %s", strerror(errno));
    if (count < 0 || (count == 0 && !over->held && unread == 0)) {
        close_pipe(over);
    } else if (over->held) {
        over->held -= (size_t)count;
        over->passed += (double)count;
        over->unread += (int)count;
        memmove(over->bytes, over->bytes + count, over->held);
    } else if (count > 0) {
        over->held = (size_t)count;
    } else {
        sleep_until(monotonic_s() + TICK_S);
    }
    return true;
}

static bool audio_flows(struct over *over)
{
    const char *name = over->command->words[0];
    double now_s = monotonic_s();
    if (over->pipe < 0)
        return now_s < MAX(over->started_s + over->passed / SLOWEST_BYTES_PER_S, over->moved_s) +
                           LONGEST_DRAIN_S ||
               fail(&over->trouble, "%s did not end after the audio had", name);
    if (now_s < over->moved_s + over->command->stall_s)
        return true;
    return over->unread
               ? fail(&over->trouble, "the audio stalled: %s stopped reading it", name)
               : fail(&over->trouble,
                      "the audio stalled: no more came; a sender that waits for text needs --live");
}

static bool transmit(struct over *over)
{
    if (!key(over))
        return false;
    double keyed_s = monotonic_s();
    say_detail("keyed");
    if (!start_child(over) || !wait_until(over, keyed_s + over->command->lead_s))
        return false;
    over->started_s = over->moved_s = monotonic_s();
    while (!child_has_ended(over))
        if (!all_is_well(over, 0) || !move_audio(over) || !audio_flows(over))
            return false;
    return over->status != 0 || wait_until(over, monotonic_s() + over->command->tail_s);
}

static void stop_child(struct over *over)
{
    pid_t group = -over->child;
    close_pipe(over);
    if (over->child <= 0)
        return;
    kill(group, SIGTERM);
    kill(group, SIGCONT);
    for (double until_s = monotonic_s() + KILL_AFTER_S; !child_has_ended(over);
         sleep_until(monotonic_s() + TICK_S))
        if (monotonic_s() > until_s) {
            kill(group, SIGKILL);
            break;
        }
}

int run_keyed_command(const struct keyed_command *command)
{
    struct over over = {.command = command, .pipe = -1};
    if (!await_audio(&over))
        return EXIT_SUCCESS;
    catch_signals();
    bool whole = transmit(&over);
    keyer_set(&over.keyer, false);
    stop_child(&over);
    enum keyer_state state = keyer_stop(&over.keyer);
    if (state == KEYER_STUCK && over.keyer.rescuing)
        say_error("THE TRANSMITTER MAY STILL BE KEYED; SWITCH IT OFF");
    /* The guard knows best: if this process was frozen, that looks like a stall from here. */
    if (!whole && state != KEYER_STUCK)
        say_error("%s", state == KEYER_FAILED ? over.keyer.failure.text : over.trouble.text);
    if (state != KEYER_STUCK)
        say_detail("not keyed");
    return whole && state != KEYER_STUCK ? over.status : EXIT_FAILURE;
}
