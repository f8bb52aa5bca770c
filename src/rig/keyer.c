#include "rig/keyer.h"

#include "base/process.h"
#include "base/system.h"
#include "rig/guard_protocol.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

/* A guard that has not unkeyed by then is hung, and is replaced. */
static const double LONGEST_STOP_S = 8;
/* One that has keyed nothing is not worth a longer wait than this, as for a silent radio. */
static const double LONGEST_IDLE_STOP_S = 0.5;

static bool start_guard(struct keyer *keyer, double timeout_s)
{
    char path[PATH_MAX], spec[PATH_MAX], timeout[32];
    int ends[2], nothing = open("/dev/null", O_WRONLY | O_CLOEXEC);
    format_text(spec, sizeof spec, "%s", keyer->spec);
    format_text(timeout, sizeof timeout, "%g", timeout_s);
    keyer->guard = keyer->socket = -1;
    if (nothing < 0 || socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) != 0) {
        fail(&keyer->failure, "cannot start the guard: %s", strerror(errno));
    } else {
        if (find_helper("guard", path, &keyer->failure))
            keyer->guard = spawn(&(struct spawn_config){(char *[]){path, spec, timeout, NULL},
                                                        ends[1], nothing, SPAWN_DETACHED},
                                 &keyer->failure);
        close(ends[1]);
        keyer->socket = ends[0];
    }
    if (nothing >= 0)
        close(nothing);
    keyer->awaited = 1;
    keyer->due_s = timeout_s > 0 ? INFINITY : monotonic_s() + LONGEST_STOP_S;
    return keyer->guard > 0;
}

void keyer_start(struct keyer *keyer, const char *spec, double timeout_s)
{
    *keyer = (struct keyer){.spec = spec};
    keyer->state = start_guard(keyer, timeout_s) ? KEYER_BUSY : KEYER_FAILED;
}

static void tell(const struct keyer *keyer, char word)
{
    send(keyer->socket, &word, 1, MSG_NOSIGNAL | MSG_DONTWAIT);
}

void keyer_set(struct keyer *keyer, bool down)
{
    if (keyer->state >= KEYER_FAILED || keyer->rescuing)
        return;
    tell(keyer, down ? GUARD_KEY : GUARD_UNKEY);
    keyer->may_be_keyed |= down;
    if (!down && keyer->may_be_keyed)
        keyer->due_s = MIN(keyer->due_s, monotonic_s() + LONGEST_STOP_S);
    keyer->awaited++;
    keyer->state = KEYER_BUSY;
}

static void kill_guard(struct keyer *keyer)
{
    if (keyer->guard > 0 && kill(keyer->guard, SIGKILL) == 0)
        waitpid(keyer->guard, NULL, 0);
    close(keyer->socket);
    keyer->guard = keyer->socket = -1;
}

static void replace_guard(struct keyer *keyer)
{
    kill_guard(keyer);
    fail(&keyer->failure, "the guard has died");
    if (!keyer->may_be_keyed)
        keyer->state = KEYER_FAILED;
    else
        keyer->state = !keyer->rescuing && start_guard(keyer, 0) ? KEYER_BUSY : KEYER_STUCK;
    keyer->rescuing = true;
}

static void take_news(struct keyer *keyer)
{
    char packet[1 + sizeof(struct failure)] = "";
    ssize_t length = recv(keyer->socket, packet, sizeof packet - 1, MSG_DONTWAIT);
    if (length < 0 && errno == ECONNRESET) /* it left words unread, but its own are still there */
        length = recv(keyer->socket, packet, sizeof packet - 1, MSG_DONTWAIT);
    if (length <= 0) {
        replace_guard(keyer);
    } else if (packet[0] == GUARD_FAILED || packet[0] == GUARD_STUCK) {
        keyer->state = packet[0] == GUARD_STUCK ? KEYER_STUCK : KEYER_FAILED;
        fail(&keyer->failure, "%s", packet + 1);
    } else if (--keyer->awaited == 0) {
        keyer->may_be_keyed = packet[0] == GUARD_KEYED;
        keyer->state = keyer->may_be_keyed ? KEYER_KEYED : KEYER_IDLE;
        keyer->due_s = INFINITY;
    }
}

/* A frozen guard would keep no time-out. */
static void thaw_guard(const struct keyer *keyer)
{
    siginfo_t news = {0};
    if (keyer->guard > 0 && waitid(P_PID, (id_t)keyer->guard, &news, WSTOPPED | WNOHANG) == 0 &&
        news.si_pid)
        kill(keyer->guard, SIGCONT);
}

enum keyer_state keyer_poll(struct keyer *keyer, double wait_s)
{
    if (keyer->state == KEYER_KEYED)
        tell(keyer, GUARD_ALIVE);
    if (keyer->state >= KEYER_FAILED)
        return keyer->state;
    thaw_guard(keyer);
    if (poll(&(struct pollfd){.fd = keyer->socket, .events = POLLIN}, 1, (int)(1000 * wait_s)) > 0)
        take_news(keyer);
    else if (monotonic_s() > keyer->due_s && !keyer->rescuing)
        replace_guard(keyer);
    else if (monotonic_s() > keyer->due_s)
        keyer->state = KEYER_STUCK; /* and the second guard is left to go on trying */
    return keyer->state;
}

enum keyer_state keyer_stop(struct keyer *keyer)
{
    if (keyer->guard <= 0 && keyer->state < KEYER_FAILED)
        return keyer->state; /* stopped already */
    keyer_set(keyer, false);
    for (double until_s = monotonic_s() + LONGEST_IDLE_STOP_S;
         keyer_poll(keyer, 0.1) == KEYER_BUSY;)
        if (!keyer->may_be_keyed && monotonic_s() > until_s) {
            kill_guard(keyer);
            return keyer->state = KEYER_IDLE;
        }
    if (keyer->socket >= 0)
        close(keyer->socket);
    if (keyer->guard > 0 && keyer->state != KEYER_STUCK)
        waitpid(keyer->guard, NULL, 0);
    keyer->guard = keyer->socket = -1;
    return keyer->state;
}
