#include "cli/stop.h"

#include "cli/terminal.h"

#include <signal.h>
#include <unistd.h>

enum { GRACE_S = 1 };

static volatile sig_atomic_t stop_signal, noticed;

static void note_stop(int number)
{
    if (!stop_signal)
        alarm(GRACE_S);
    stop_signal = number;
}

static void end_now(int number)
{
    if (number == SIGALRM && noticed)
        return;
    terminal_abandon();
    sigaction(stop_signal, &(struct sigaction){.sa_handler = SIG_DFL}, NULL);
    (void)raise(stop_signal);
}

void catch_stop(int number)
{
    struct sigaction before, stop = {.sa_handler = note_stop, .sa_flags = SA_RESTART};
    if (sigaction(number, NULL, &before) == 0 && before.sa_handler == SIG_DFL)
        sigaction(number, &stop, NULL);
}

void catch_stops(void)
{
    catch_stop(SIGINT);
    catch_stop(SIGTERM);
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = end_now, .sa_flags = SA_RESTART}, NULL);
}

bool stop_requested(void)
{
    noticed = stop_signal;
    return noticed;
}

int end_if_stopped(int status)
{
    if (stop_signal)
        end_now(stop_signal);
    return status;
}
