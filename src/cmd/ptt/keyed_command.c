#include "cmd/ptt/keyed_command.h"

#include "base/system.h"
#include "base/utc.h"
#include "cli/gate.h"
#include "cli/messages.h"
#include "cmd/ptt/player.h"
#include "rig/keyer.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>

static const double LATEST_START_S = 2, LONGEST_OPENING_S = 10;
/* In a long wait for --at, the card is closed until this long before the time. */
static const double WAKING_S = 3;

struct over {
    const struct keyed_command *command;
    struct player player;
    struct keyer keyer;
    bool has_keyer;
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

/* Waits a tick at most. Returns false, with the trouble, if the over cannot go on. */
static bool all_is_well(struct over *over, double wait_s)
{
    if (over->has_keyer &&
        keyer_poll(&over->keyer, CLAMP(wait_s, 0, PLAYER_TICK_S)) >= KEYER_FAILED)
        return fail(&over->trouble, "%s", over->keyer.failure.text);
    if (caught)
        return fail(&over->trouble, "stopped by a signal: %s", strsignal(caught));
    return true;
}

/* The clock is read at every tick, since UTC may be set, or run on through a suspend. */
static bool wait_until(struct over *over, double (*clock_s)(void), double time_s)
{
    while (all_is_well(over, time_s - clock_s()))
        if (clock_s() >= time_s)
            return true;
    return false;
}

static bool wait_for_guard(struct over *over)
{
    while (all_is_well(over, PLAYER_TICK_S))
        if (over->keyer.state != KEYER_BUSY)
            return true;
    return false;
}

/* Returns true as well if the player ends instead. It has then said why. */
static bool wait_for_card(struct over *over)
{
    struct player *player = &over->player;
    double until_s = monotonic_s() + LONGEST_OPENING_S + over->command->stall_s;
    while (!player_is_ready(player) && !player_has_ended(player)) {
        if (!all_is_well(over, 0) || !player_feed(player, &over->trouble))
            return false;
        if (monotonic_s() > until_s)
            return fail(&over->trouble, "%s did not open its sound card", player->words[0]);
    }
    return true;
}

static bool wait_for_time(struct over *over)
{
    double key_utc_s = over->command->at_utc_s - over->command->lead_s;
    if (player_has_gate(&over->player) && utc_now_s() < key_utc_s - 2 * WAKING_S) {
        player_tell(&over->player, GATE_REST);
        if (!wait_until(over, utc_now_s, key_utc_s - WAKING_S))
            return false;
        player_tell(&over->player, GATE_WAKE);
        if (!wait_for_card(over))
            return false;
    }
    if (!wait_until(over, utc_now_s, key_utc_s))
        return false;
    double late_s = utc_now_s() - key_utc_s;
    return late_s <= LATEST_START_S ||
           fail(&over->trouble, "the time given by --at passed %.1f s ago", late_s);
}

static bool open_line(struct over *over)
{
    keyer_start(&over->keyer, over->command->spec, over->command->timeout_s);
    over->has_keyer = true;
    return wait_for_guard(over);
}

/* sndout is started first, since even opening a port may key for an instant. Any other command
 * could play at once, so it is started last. */
static bool transmit(struct over *over)
{
    const struct keyed_command *command = over->command;
    struct player *player = &over->player;
    bool gated = player_has_gate(player);
    if (gated && (!player_start(player, &over->trouble) || !wait_for_card(over)))
        return false;
    if (gated && player_has_ended(player))
        return true;
    if (!open_line(over) || (command->at_utc_s > 0 && !wait_for_time(over)))
        return false;
    if (gated && player_has_ended(player))
        return true;

    keyer_set(&over->keyer, true);
    if (!wait_for_guard(over))
        return false;
    double keyed_s = monotonic_s();
    say_detail("keyed");
    if ((!gated && !player_start(player, &over->trouble)) ||
        !wait_until(over, monotonic_s, keyed_s + command->lead_s))
        return false;
    player_play(player);
    while (!player_has_ended(player))
        if (!all_is_well(over, 0) || !player_feed(player, &over->trouble) ||
            !player_keeps_up(player, command->stall_s, &over->trouble))
            return false;
    return player->status != 0 || wait_until(over, monotonic_s, monotonic_s() + command->tail_s);
}

int run_keyed_command(const struct keyed_command *command)
{
    struct over over = {.command = command};
    if (!player_await_audio(&over.player, command->words))
        return EXIT_SUCCESS;
    catch_signals();
    bool whole = transmit(&over);
    if (over.has_keyer)
        keyer_set(&over.keyer, false);
    player_stop(&over.player);
    enum keyer_state state = over.has_keyer ? keyer_stop(&over.keyer) : KEYER_IDLE;
    if (state == KEYER_STUCK && over.keyer.rescuing)
        say_error("THE TRANSMITTER MAY STILL BE KEYED; SWITCH IT OFF");
    /* The guard knows best: if this process was frozen, that looks like a stall from here. */
    if (!whole && state != KEYER_STUCK)
        say_error("%s", state == KEYER_FAILED ? over.keyer.failure.text : over.trouble.text);
    if (state != KEYER_STUCK)
        say_detail("not keyed");
    return whole && state != KEYER_STUCK ? over.player.status : EXIT_FAILURE;
}
