#include "cmd/libexec/beacon/timetable.h"

#include "cli/messages.h"
#include "cli/stop.h"
#include "cmd/libexec/beacon/modulators.h"
#include "station/beacon.h"

#include <signal.h>
#include <stdlib.h>

/* Time to start the modulators and open the card, and to tune. */
static const double NOTICE_S = 3;

struct station {
    struct timetable *timetable;
    struct transceiver transceiver;
    struct modulators modulators;
};

static struct cycle *cycle_for(struct timetable *timetable, int number)
{
    return &timetable->cycles[(size_t)number % timetable->cycle_count];
}

static _Noreturn void refuse(const struct timetable *timetable, const struct cycle *cycle,
                             int status, const struct failure *failure)
{
    if (timetable->schedule_path)
        say_error("%s: line %zu: %s", timetable->schedule_path, cycle->steps->line->number,
                  failure->text);
    else
        say_error("%s", failure->text);
    exit(status);
}

void check_timetable(struct timetable *timetable, bool is_strict)
{
    static struct wiring wiring;
    struct failure failure;
    for (size_t i = 0; i < timetable->cycle_count; i++) {
        struct cycle *cycle = &timetable->cycles[i];
        struct keying_times times = keying_times_of(&cycle->options);
        if (!cycle_wiring(cycle, &wiring, &failure))
            refuse(timetable, cycle, EXIT_USAGE, &failure);
        if (!cycle_compose(cycle, (int)i, 0, !is_strict, &failure))
            refuse(timetable, cycle, cycle->status, &failure);
        if (!beacon_fits(cycle->length_s, timetable->every_s, &times, &failure))
            refuse(timetable, cycle, EXIT_USAGE, &failure);
        if (cycle->steps->line->dial_hz > 0 && !wiring.has_dial)
            refuse(timetable, cycle, EXIT_FAILURE, &(struct failure){NO_CAT});
    }
}

static bool compose_cycle(struct timetable *timetable, int number, struct failure *failure)
{
    return cycle_compose(cycle_for(timetable, number), number,
                         (size_t)number / timetable->cycle_count, false, failure);
}

int print_timetable(struct timetable *timetable)
{
    int count = timetable->count ? timetable->count : (int)timetable->cycle_count;
    for (int number = 0; number < count; number++) {
        const struct cycle *cycle = cycle_for(timetable, number);
        double at_s = timetable->first_utc_s + number * timetable->every_s,
               dial_hz = cycle->steps->line->dial_hz;
        struct failure failure;
        char time[UTC_TEXT_SIZE];
        if (!compose_cycle(timetable, number, &failure))
            die("%s", failure.text);
        print(dial_hz > 0 ? "# %s on %.0f Hz\n" : "# %s\n", utc_format(at_s, UTC_ISO, time),
              dial_hz);
        cycle_print(cycle, at_s);
    }
    return EXIT_SUCCESS;
}

static bool compose(void *context, int number, struct transmission *transmission, double *length_s,
                    struct failure *failure)
{
    struct station *station = context;
    const struct cycle *cycle = cycle_for(station->timetable, number);
    if (!compose_cycle(station->timetable, number, failure) ||
        !cycle_wiring(cycle, &station->transceiver.config.wiring, failure))
        return false;
    modulators_start(&station->modulators, cycle->commands, cycle->count, &cycle->playback,
                     cycle->options.stall_s);
    *transmission =
        (struct transmission){&station->modulators.player, keying_times_of(&cycle->options),
                              .dial_hz = cycle->steps->line->dial_hz};
    *length_s = cycle->length_s;
    return true;
}

/* Returns false if a transmission has failed. */
static bool keep_beacon(struct station *station, struct beacon *beacon)
{
    struct failure failure;
    char time[UTC_TEXT_SIZE];
    double due_s = beacon->due_utc_s;
    int number = beacon->count;
    enum beacon_news news = beacon_step(beacon, &station->transceiver, &failure);
    if (news == BEACON_BEGAN)
        say_detail("%s: transmission %d, in %s", utc_format(due_s, UTC_ISO, time), number + 1,
                   step_name(cycle_for(station->timetable, number)->steps->line));
    if (news == BEACON_PUT_OFF)
        say_warning("the clock has been set; transmission %d will be at %s UTC", number + 1,
                    utc_format(beacon->due_utc_s, UTC_TIME, time));
    if (news == BEACON_FAILED && !stop_requested())
        say_error("transmission %d, at %s UTC, failed: %s", number + 1,
                  utc_format(due_s, UTC_TIME, time), failure.text);
    return news != BEACON_FAILED;
}

/* The ports are open only around each transmission. One that is held for a year would come back
 * under another name if its cable were pulled. */
int run_timetable(struct timetable *timetable)
{
    static struct station station = {.transceiver.config = {&system_clocks, &guard_process}};
    struct transceiver *transceiver = &station.transceiver;
    struct beacon beacon;
    char time[UTC_TEXT_SIZE];
    int count = timetable->count ? timetable->count : INT_MAX;
    bool all_were_sent = true;
    station.timetable = timetable;
    sigaction(SIGPIPE, &(struct sigaction){.sa_handler = SIG_IGN}, NULL);
    catch_stops();
    if (timetable->first_utc_s > utc_now_s() + 2 * NOTICE_S)
        say_warning("waiting until %s UTC", utc_format(timetable->first_utc_s, UTC_TIME, time));
    beacon_start(&beacon,
                 &(struct beacon_config){timetable->first_utc_s, timetable->every_s, NOTICE_S,
                                         compose, &station},
                 transceiver);
    while (beacon.count < count && !stop_requested()) {
        transceiver_wait(transceiver, beacon_idle_s(&beacon, transceiver));
        all_were_sent &= keep_beacon(&station, &beacon);
        transceiver_step(transceiver);
    }
    if (!transceiver_close(transceiver) && !transceiver->is_alarm_raised)
        say_error("%s", transceiver->trouble.text);
    return end_if_stopped(all_were_sent ? EXIT_SUCCESS : EXIT_FAILURE);
}
