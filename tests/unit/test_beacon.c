#include "dsp/random.h"
#include "simulated_station.h"
#include "station/beacon.h"

#include <malloc.h>

static const double LENGTH_S = 2, NOTICE_S = 3, BUSY_STEP_S = 0.02, ON_TIME_S = 0.1;
enum { RATE_HZ = 1000 };

static struct transceiver transceiver;
static struct carrier carrier;
static struct beacon beacon;
static struct tally {
    int sent, failed;
    double last_keyed_s, longest_silence_s, worst_creep_s;
} tally;

static bool compose(void *context, int number, struct transmission *transmission, double *length_s,
                    struct failure *failure)
{
    (void)context, (void)number, (void)failure;
    *transmission = prepare_carrier(&carrier, *length_s = LENGTH_S, RATE_HZ);
    return true;
}

static void start(double every_s, double notice_s)
{
    start_transceiver(&transceiver);
    tally = (struct tally){0};
    beacon_start(
        &beacon,
        &(struct beacon_config){NEW_YEAR_UTC_S + every_s, every_s, notice_s, compose, NULL},
        &transceiver);
}

static void note_keying(void)
{
    double since_s = world.now_s - tally.last_keyed_s;
    if (tally.last_keyed_s > 0 && since_s < beacon.config.every_s / 2 - ON_TIME_S)
        ck_abort_msg("two transmissions began %.1f s apart", since_s);
    if (tally.last_keyed_s > 0)
        tally.longest_silence_s = MAX(tally.longest_silence_s, since_s);
    tally.last_keyed_s = world.now_s;
}

static void note_phase(enum transceiver_phase before)
{
    if (before < KEYING_PTT && transceiver.phase >= KEYING_PTT) {
        double off_grid_s = remainder(simulated_utc_s() + USUAL_TIMES.lead_s - NEW_YEAR_UTC_S,
                                      beacon.config.every_s);
        tally.worst_creep_s = MAX(tally.worst_creep_s, fabs(off_grid_s));
        note_keying();
    }
}

/* The loop of a program. Its wakings in a long wait, with nothing changed, are left out. */
static void run_for(double seconds)
{
    for (double until_s = world.now_s + seconds; world.now_s < until_s;) {
        enum transceiver_phase before = transceiver.phase;
        enum beacon_news news = beacon_step(&beacon, &transceiver, &(struct failure){0});
        transceiver_step(&transceiver);
        note_phase(before);
        tally.sent += news == BEACON_SENT;
        tally.failed += news == BEACON_FAILED;
        double wait_s = beacon_idle_s(&beacon, &transceiver),
               left_s = beacon.due_utc_s - NOTICE_S - simulated_utc_s();
        wait_s = !transceiver_is_at_rest(&transceiver) ? BUSY_STEP_S
                 : beacon.under_way                    ? wait_s
                                                       : MAX(wait_s, left_s - 1);
        pass_time(CLAMP(wait_s, 1e-3, MAX(until_s - world.now_s, 1e-3)));
    }
}

static void finish_transmission(void)
{
    while (!transceiver_is_at_rest(&transceiver))
        run_for(BUSY_STEP_S);
    ck_assert(!world.is_keyed && world.open_cards == 0 && world.open_links == 0);
}

START_TEST(a_day_of_cycles_keeps_to_the_clock)
{
    start(60, NOTICE_S);
    run_for(SECONDS_PER_DAY + 30);
    ck_assert_int_eq(tally.sent, 1440);
    ck_assert_int_eq(tally.failed, 0);
    ck_assert_double_lt(tally.worst_creep_s, 2 * BUSY_STEP_S);
}

/* Every size of step, at moments all through a cycle and closely around its transmission. After the
 * step the grid has moved, so up to half an interval is added to the one that may be lost. */
START_TEST(any_step_of_the_clock_costs_one_transmission_at_most)
{
    static const double sizes_s[] = {0.1, 0.3, 1, 1.9, 2.5, 4, 10, 29, 31, 59, 60, 61, 3600, 1.7e9};
    const double every_s = 60;
    for (size_t size = 0; size < 2 * COUNT_OF(sizes_s); size++)
        for (int moment = 0; moment < 120; moment++) {
            start(every_s, _i ? NOTICE_S : 0);
            run_for(2 * every_s + (moment < 100 ? 0.07 * moment - 3.5 : 3 * (moment - 99)));
            world.utc_offset_s += sizes_s[size / 2] * (size % 2 ? -1 : 1);
            run_for(5 * every_s);
            if (tally.longest_silence_s > 2 * every_s + NOTICE_S || tally.sent < 5)
                ck_abort_msg("step %zu at moment %d: %d sent, with a silence of %.1f s", size,
                             moment, tally.sent, tally.longest_silence_s);
            finish_transmission();
        }
}

/* Returns how many transmissions it may cost. Half of the faults come around a transmission. */
static double do_harm(struct random *random)
{
    double every_s = beacon.config.every_s, length_s = pow(10, 4 * random_uniform(random) - 0.5);
    if (random_bits(random) % 2)
        run_for(MAX(beacon.due_utc_s - simulated_utc_s() + 7 * random_uniform(random) - 4, 0));
    uint64_t kind = random_bits(random) % 4;
    if (kind < 2) {
        world.utc_offset_s += (kind ? 100 : -100) * length_s;
        return 1;
    }
    bool *fault = kind == 2 ? &world.card_is_gone : &world.radio_is_silent;
    *fault = true;
    run_for(length_s);
    *fault = false;
    return 1 + floor((length_s + NOTICE_S + LENGTH_S) / every_s);
}

START_TEST(a_year_of_cycles_goes_on_through_every_fault)
{
    const double every_s = 600, year_s = 365.0 * SECONDS_PER_DAY;
    struct random random = {27};
    double most_lost = 0;
    size_t heap_bytes = 0;
    start(every_s, NOTICE_S);
    double began_s = world.now_s;
    while (world.now_s < began_s + year_s) {
        most_lost += do_harm(&random);
        run_for(2 * NOTICE_S);
        ck_assert_double_lt(tally.worst_creep_s, NO_ANSWER_S); /* a slow radio makes one late */
        tally.worst_creep_s = 0;
        int sent = tally.sent, failed = tally.failed;
        run_for(6 * 3600 + 3600 * random_uniform(&random));
        finish_transmission();
        ck_assert(tally.sent >= sent + 35 && tally.failed <= failed + 1);
        ck_assert_double_lt(tally.worst_creep_s, ON_TIME_S);
        heap_bytes = heap_bytes ? heap_bytes : mallinfo2().uordblks;
    }
    ck_assert_int_gt(tally.failed, 200);
    ck_assert_double_ge(tally.sent, (world.now_s - began_s) / every_s - most_lost);
    ck_assert_uint_le(mallinfo2().uordblks, heap_bytes + 16384);
}

START_TEST(a_transmission_that_cannot_fit_is_refused_before_keying)
{
    struct failure failure;
    ck_assert(beacon_fits(59.5, 60, &USUAL_TIMES, &failure));
    ck_assert(!beacon_fits(59.9, 60, &USUAL_TIMES, &failure));
    ck_assert_ptr_nonnull(strstr(failure.text, "interval"));
    ck_assert(!beacon_fits(600, 900, &USUAL_TIMES, &failure));
    ck_assert_ptr_nonnull(strstr(failure.text, "time-out"));
    start(2, NOTICE_S);
    run_for(10);
    ck_assert(tally.failed > 0 && world.keyings == 0);
}

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_day_of_cycles_keeps_to_the_clock);
    tcase_add_loop_test(tests, any_step_of_the_clock_costs_one_transmission_at_most, 0, 2);
    tcase_add_test(tests, a_year_of_cycles_goes_on_through_every_fault);
    tcase_add_test(tests, a_transmission_that_cannot_fit_is_refused_before_keying);
}
