#include "base/live_clock.h"
#include "unit.h"

static const double START_S = 1000, READ_S = 0.02;

static struct live_clock live;
static double now_s, heard_s;

static void start(void)
{
    live_clock_start(&live, now_s = START_S);
    heard_s = 0;
}

/* So much input comes, and takes `pace` times its length to do so. */
static void hear(double length_s, double pace, bool is_awaited)
{
    for (int i = 0; i < (int)(length_s / READ_S + 0.5); i++) {
        now_s += pace * READ_S;
        live_clock_read(&live, heard_s += READ_S, is_awaited, now_s, now_s);
    }
}

static double utc_s(double time_s)
{
    return live_clock_start_utc_s(&live, time_s) + time_s;
}

START_TEST(a_dropout_moves_only_what_follows_it)
{
    start();
    hear(30.5, 1, true);
    now_s += 14;
    hear(2, 1, true);
    ck_assert_double_eq_tol(utc_s(30.4), START_S + 30.4, 0.05);
    ck_assert_double_eq_tol(utc_s(30.6), START_S + 44.6, 0.05);
    ck_assert_double_eq_tol(live.lost_s, 14, 0.1);
}

START_TEST(steady_losses_are_followed_for_hours)
{
    start();
    hear(3 * 3600, 1 / 0.9, true);
    ck_assert_double_eq_tol(utc_s(heard_s), now_s, 0.3);
    ck_assert_double_eq_tol(utc_s(heard_s - 120), now_s - 120 / 0.9, 0.3);
}

START_TEST(a_poor_sample_clock_is_followed_and_is_no_loss)
{
    start();
    hear(3600, _i ? 1.01 : 0.99, true);
    ck_assert_double_eq_tol(utc_s(heard_s), now_s, 0.1);
    ck_assert_double_lt(live.lost_s, 0.1);
}

START_TEST(a_slow_start_is_no_loss)
{
    start();
    now_s += 3;
    hear(5, 1, true);
    ck_assert_double_eq_tol(utc_s(0), START_S + 3, 0.05);
    ck_assert_double_lt(live.lost_s, 0.1);
}

/* A network holds the samples up, or the decoder is busy with a slot. */
START_TEST(samples_that_only_waited_keep_their_time)
{
    start();
    hear(10, 1, true);
    now_s += 8;
    if (_i) {
        hear(READ_S, 0, true);
        hear(8 - READ_S, 0, false);
    } else {
        hear(16, 0.5, false);
    }
    hear(3, 1, true);
    for (int time_s = 0; time_s < heard_s; time_s++)
        ck_assert_double_eq_tol(utc_s(time_s), START_S + time_s, 0.05);
    ck_assert_double_lt(live.lost_s, 0.1);
}

START_TEST(a_decoder_that_never_catches_up_still_follows)
{
    start();
    hear(3600, 1.1, false);
    ck_assert_double_eq_tol(utc_s(heard_s), now_s, 4);
}

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_dropout_moves_only_what_follows_it);
    tcase_add_test(tests, steady_losses_are_followed_for_hours);
    tcase_add_loop_test(tests, a_poor_sample_clock_is_followed_and_is_no_loss, 0, 2);
    tcase_add_test(tests, a_slow_start_is_no_loss);
    tcase_add_loop_test(tests, samples_that_only_waited_keep_their_time, 0, 2);
    tcase_add_test(tests, a_decoder_that_never_catches_up_still_follows);
}
