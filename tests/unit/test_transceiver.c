#include "modes/families.h"
#include "modes/sender.h"
#include "simulated_station.h"
#include "station/capture.h"

static const double STEP_S = 0.01;
enum { RATE_HZ = 8000 };

static struct transceiver transceiver;
static struct carrier carrier;
static struct capture capture;
static struct hearing_log {
    double heard_s, gap_s, unheard_s;
    int pauses;
} logged;

static void step(void)
{
    pass_time(STEP_S);
    transceiver_step(&transceiver);
    if (transceiver.config.source)
        transceiver_listen(&transceiver, &(struct failure){0});
}

static void run_for(double seconds)
{
    for (double until_s = world.now_s + seconds; world.now_s < until_s;)
        step();
}

static void run_to_rest(void)
{
    while (!transceiver_is_at_rest(&transceiver) || transceiver.dial_link.state == LINK_BUSY)
        step();
    ck_assert_int_eq(world.open_links, 0);
    ck_assert_int_eq(world.open_cards, transceiver.config.source != NULL);
}

static void send_carrier(double length_s, int rate_hz, double at_utc_s, double dial_hz)
{
    struct transmission transmission = prepare_carrier(&carrier, length_s, rate_hz);
    transmission.at_utc_s = at_utc_s;
    transmission.dial_hz = dial_hz;
    transceiver_send(&transceiver, &transmission);
}

static bool take(void *context, const float *samples, size_t count, bool is_gap,
                 struct failure *failure)
{
    (void)context, (void)failure;
    ck_assert(is_gap || !world.is_keyed);
    *(!samples ? &logged.unheard_s
      : is_gap ? &logged.gap_s
               : &logged.heard_s) += (double)count / RATE_HZ;
    return true;
}

static bool pause_hearing(void *context, struct failure *failure)
{
    (void)context, (void)failure;
    return ++logged.pauses;
}

static void start_listening(void)
{
    start_transceiver(&transceiver);
    logged = (struct hearing_log){0};
    ck_assert(capture_open(&capture,
                           &(struct capture_config){.card = {"card", true, RATE_HZ},
                                                    &simulated_clocks,
                                                    &simulated_cards},
                           &(struct failure){0}));
    transceiver.config.source = &capture.source;
    transceiver.config.hearing = (struct hearing){NULL, take, pause_hearing};
}

START_TEST(the_lead_the_sound_and_the_tail_keep_their_lengths_at_any_rate)
{
    static const int rates_hz[] = {8000, 11025, 12000, 48000, 192000};
    start_transceiver(&transceiver);
    send_carrier(3, rates_hz[_i], 0, 0);
    run_to_rest();
    ck_assert_int_eq(transceiver.outcome, TX_SENT);
    ck_assert_double_eq_tol(world.sound_s, 3, 1e-6);
    ck_assert_double_eq_tol(world.first_sound_s - world.keyed_s, 0.1 + STEP_S, 1.1 * STEP_S);
    ck_assert_double_eq_tol(world.unkeyed_s - world.first_sound_s, 3.05 + 2 * STEP_S, 2.1 * STEP_S);
}

START_TEST(it_sounds_at_a_stated_time_and_leaves_the_card_free_meanwhile)
{
    start_transceiver(&transceiver);
    send_carrier(1, RATE_HZ, NEW_YEAR_UTC_S + 60, 0);
    run_for(50);
    ck_assert_int_eq(world.open_cards + world.keyings, 0);
    run_to_rest();
    ck_assert_double_eq_tol(world.first_sound_s + world.utc_offset_s, NEW_YEAR_UTC_S + 60, 0.05);
}

START_TEST(a_time_that_has_passed_keys_nothing)
{
    start_transceiver(&transceiver);
    send_carrier(1, RATE_HZ, NEW_YEAR_UTC_S + 60, 0);
    run_for(_i ? 59.5 : 10);
    world.utc_offset_s += 100;
    run_to_rest();
    ck_assert_int_eq(transceiver.outcome, TX_FAILED);
    ck_assert_int_eq(world.keyings, 0);
}

START_TEST(it_tunes_before_it_keys)
{
    start_transceiver(&transceiver);
    send_carrier(1, RATE_HZ, NEW_YEAR_UTC_S + 10, 7038600);
    run_for(8);
    ck_assert(world.dial_hz == 7038600 && world.keyings == 0);
    run_to_rest();
    ck_assert_int_eq(transceiver.outcome, TX_SENT);
}

START_TEST(a_missing_card_or_a_silent_radio_keys_nothing)
{
    start_transceiver(&transceiver);
    *(_i ? &world.radio_is_silent : &world.card_is_gone) = true;
    send_carrier(1, RATE_HZ, 0, 0);
    run_to_rest();
    ck_assert_int_eq(transceiver.outcome, TX_FAILED);
    ck_assert_str_eq(transceiver.trouble.text,
                     _i ? "the radio does not answer" : "there is no card");
    ck_assert_int_eq(world.keyings, 0);
}

/* It is stopped, or loses its card, in each phase in turn. */
START_TEST(it_unkeys_at_once_whenever_it_is_broken_off)
{
    for (int steps = 0; steps < 450; steps++) {
        start_transceiver(&transceiver);
        send_carrier(0.3, RATE_HZ, NEW_YEAR_UTC_S + 4, 7038600);
        run_for(steps * STEP_S);
        bool plays = transceiver.phase == SENDING;
        if (_i)
            world.card_is_gone = true;
        else
            transceiver_stop(&transceiver, NULL);
        run_for(5 * STEP_S);
        ck_assert(!world.is_keyed || (_i && !plays));
        run_to_rest();
        ck_assert(!world.is_keyed);
    }
}

START_TEST(a_radio_that_falls_silent_on_the_air_is_said_to_be_stuck)
{
    start_transceiver(&transceiver);
    send_carrier(2, RATE_HZ, 0, 0);
    run_for(1);
    world.radio_is_silent = true;
    run_to_rest();
    ck_assert_int_eq(transceiver.outcome, TX_STUCK);
    ck_assert_ptr_nonnull(strstr(transceiver.trouble.text, "MAY STILL BE KEYED"));
}

/* PARIS at 20 WPM is 43 dots of 60 ms, from its first edge to its last. */
START_TEST(morse_reaches_the_key_line_on_time_and_inside_the_keying)
{
    static struct key_edges edges;
    static struct playout playout;
    start_transceiver(&transceiver);
    playout_start(&playout, &(struct playout_config){&simulated_clocks,
                                                     &simulated_cards,
                                                     {.rate_hz = RATE_HZ},
                                                     PTT_STALL_S,
                                                     .edges = &edges});
    struct sender_config config = sender_defaults(mode_named("cw"));
    config.rate_hz = RATE_HZ;
    config.sink = playout_sink(&playout);
    struct sender *sender = sender_create(&config, &(struct failure){0});
    for (const char *letter = "PARIS"; *letter; letter++)
        sender_put(sender, (uint32_t)*letter);
    sender_finish(sender);
    sender_destroy(sender);
    playout_finish(&playout);
    transceiver_send(&transceiver,
                     &(struct transmission){.player = &playout.player, .times = USUAL_TIMES});
    run_to_rest();

    const struct key_edge *first = world.edges, *last = first + 27;
    ck_assert_uint_eq(world.edge_count, 28);
    ck_assert(first->down && !last->down);
    ck_assert_double_eq_tol(last->time_s - first->time_s, 43 * 0.06, 0.001);
    ck_assert_double_ge(first->time_s, world.keyed_s + USUAL_TIMES.lead_s);
    ck_assert_double_ge(world.unkeyed_s, last->time_s + USUAL_TIMES.tail_s);
}

START_TEST(the_receiver_is_told_of_our_own_transmission)
{
    start_listening();
    double began_s = world.now_s;
    run_for(5);
    send_carrier(2, 48000, 0, 0);
    run_for(10);
    ck_assert_int_eq(logged.pauses, 1);
    ck_assert_double_eq_tol(logged.gap_s, world.unkeyed_s - world.keyed_s + 0.25, 0.05);
    ck_assert_double_eq_tol(logged.heard_s + logged.gap_s, world.now_s - began_s, 0.001);
    capture_close(&capture);
}

START_TEST(the_time_that_a_card_is_away_is_a_gap_of_that_length)
{
    start_listening();
    double began_s = world.now_s;
    run_for(5);
    world.card_is_gone = true;
    run_for(61);
    world.card_is_gone = false;
    run_for(10);
    ck_assert_int_eq(logged.pauses, 1);
    ck_assert_double_eq_tol(logged.unheard_s, 62, 1);
    ck_assert_double_eq_tol(logged.heard_s + logged.unheard_s, world.now_s - began_s, 2 * STEP_S);
    capture_close(&capture);
}

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_lead_the_sound_and_the_tail_keep_their_lengths_at_any_rate, 0,
                        5);
    tcase_add_test(tests, it_sounds_at_a_stated_time_and_leaves_the_card_free_meanwhile);
    tcase_add_loop_test(tests, a_time_that_has_passed_keys_nothing, 0, 2);
    tcase_add_test(tests, it_tunes_before_it_keys);
    tcase_add_loop_test(tests, a_missing_card_or_a_silent_radio_keys_nothing, 0, 2);
    tcase_add_loop_test(tests, it_unkeys_at_once_whenever_it_is_broken_off, 0, 2);
    tcase_add_test(tests, a_radio_that_falls_silent_on_the_air_is_said_to_be_stuck);
    tcase_add_test(tests, morse_reaches_the_key_line_on_time_and_inside_the_keying);
    tcase_add_test(tests, the_receiver_is_told_of_our_own_transmission);
    tcase_add_test(tests, the_time_that_a_card_is_away_is_a_gap_of_that_length);
}
