#include "dsp/crash_filter.h"
#include "dsp/random.h"
#include "unit.h"

#include <string.h>

enum { RATE_HZ = 48000, COUNT = 2 * RATE_HZ + 77, CRASH_START = RATE_HZ, CRASH_LENGTH = 4800 };

static float complex input[COUNT], output[COUNT];
static size_t output_count;

static void keep(void *context, const float *samples, size_t count)
{
    (void)context;
    ck_assert_uint_le(output_count + count / 2, COUNT);
    memcpy(output + output_count, samples, count * sizeof *samples);
    output_count += count / 2;
}

static float complex tone_at(size_t i)
{
    return phasor(5432.1 * (double)i / RATE_HZ);
}

/* Noise of unit power, which is `crash` times as high in amplitude for 0.1 s, and a tone. */
static void filter(float crash, float tone, size_t tone_start, size_t tone_end)
{
    struct random random = {1};
    struct failure failure;
    for (size_t i = 0; i < COUNT; i++)
        input[i] = (i - CRASH_START < CRASH_LENGTH ? crash : 1) * random_gaussian(&random) +
                   (i >= tone_start && i < tone_end ? tone : 0) * tone_at(i);
    struct crash_filter *made =
        crash_filter_create(&(struct crash_filter_config){RATE_HZ, keep, NULL}, &failure);
    output_count = 0;
    for (size_t at = 0; at < COUNT; at += 333)
        crash_filter_process(made, input + at, MIN(333, COUNT - at));
    crash_filter_finish(made);
    crash_filter_destroy(made);
    ck_assert_uint_eq(output_count, COUNT);
}

/* In the crash: the power of what is not the tone. */
static double residue_db(float tone)
{
    double sum = 0;
    for (size_t i = CRASH_START; i < CRASH_START + CRASH_LENGTH; i++)
        sum += power_of(output[i] - tone * tone_at(i));
    return decibels(sum / CRASH_LENGTH);
}

START_TEST(a_crash_of_30_db_falls_below_the_usual_noise)
{
    filter(31.6F, 0, 0, 0);
    ck_assert_double_lt(residue_db(0), 0);
    filter(31.6F, 30, 0, CRASH_START / 10); /* where a station has been, too */
    ck_assert_double_lt(residue_db(0), 0);
}
END_TEST

START_TEST(a_strong_station_comes_through_a_crash_whole)
{
    filter(31.6F, 100, 0, COUNT);
    ck_assert_double_lt(residue_db(100), 15); /* 25 dB under it, and 15 dB under the crash */
}
END_TEST

START_TEST(a_station_that_keys_up_is_no_crash)
{
    filter(1, 30, CRASH_START, COUNT);
    size_t changed = 0;
    for (size_t i = 0; i < COUNT; i++)
        changed += output[i] != input[i];
    ck_assert_uint_lt(changed, COUNT / 50);
    ck_assert_double_lt(fabs(residue_db(30)), 0.3);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_crash_of_30_db_falls_below_the_usual_noise);
    tcase_add_test(tests, a_strong_station_comes_through_a_crash_whole);
    tcase_add_test(tests, a_station_that_keys_up_is_no_crash);
}
