#include "dsp/ddc.h"
#include "dsp/random.h"
#include "unit.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_SAMPLES = 1 << 19 };

static struct recording {
    float complex samples[MOST_SAMPLES];
    size_t count;
    double rate_hz, centre_hz;
} input, output;

static void keep(void *context, const float *samples, size_t count)
{
    (void)context;
    memcpy(output.samples + output.count, samples, count * sizeof *samples);
    output.count += count / 2;
}

static void start_noise(double rate_hz, size_t count, float deviation)
{
    struct random random = {1};
    input = (struct recording){.count = count, .rate_hz = rate_hz};
    for (size_t i = 0; i < count; i++)
        input.samples[i] = deviation * random_gaussian(&random);
}

static void add_tone(double freq_hz, float complex amplitude, size_t first)
{
    for (size_t i = first; i < input.count; i++)
        input.samples[i] += amplitude * phasor(freq_hz * (double)i / input.rate_hz);
}

static void convert(double zero_hz, double from_hz, double to_hz, size_t piece)
{
    struct failure failure;
    struct ddc *ddc = ddc_create(
        &(struct ddc_config){input.rate_hz, zero_hz, from_hz, to_hz, keep, NULL}, &failure);
    output = (struct recording){.rate_hz = ddc_rate_hz(ddc), .centre_hz = ddc_centre_hz(ddc)};
    for (size_t at = 0; at < 2 * input.count; at += piece)
        ddc_process(ddc, (const float *)input.samples + at, MIN(piece, 2 * input.count - at));
    ddc_finish(ddc);
    ddc_destroy(ddc);
}

/* Of a tone in the output from one sample on, under a Hann window, with its phase at time 0. */
static float complex amplitude_at(double freq_hz, size_t first)
{
    double complex sum = 0;
    double count = (double)(output.count - first);
    for (size_t i = first; i < output.count; i++)
        sum += (1 - cos(TAU * (double)(i - first) / count)) * output.samples[i] *
               phasor((output.centre_hz - freq_hz) * (double)i / output.rate_hz);
    return (float complex)(sum / count);
}

static double level_db(double freq_hz, size_t first)
{
    return decibels(power_of(amplitude_at(freq_hz, first)));
}

START_TEST(a_tone_keeps_its_power_and_phase_anywhere_in_the_span)
{
    static const double freqs_hz[] = {-411000, -333333.3, -219000};
    start_noise(2400000, 300000, 1e-4F);
    add_tone(freqs_hz[_i], phasor(0.2), 0);
    convert(0, -411000, -219000, 9999);
    ck_assert_double_eq(output.rate_hz, 300000);
    ck_assert_uint_eq(output.count, 300000 / 8);
    ck_assert_float_lt(magnitude_of(amplitude_at(freqs_hz[_i], 0) - phasor(0.2)), 2e-3F);
}
END_TEST

START_TEST(what_lies_outside_does_not_fold_in)
{
    start_noise(192000, 200000, 1e-6F);
    add_tone(30000 + 6100 + 997.0 * _i, 1, 0);
    convert(0, 29000, 31000, 4096);
    ck_assert_double_eq(output.rate_hz, 12000);
    for (size_t i = 100; i + 100 < output.count; i++)
        ck_assert_double_lt(decibels(power_of(output.samples[i])), -85);
}
END_TEST

START_TEST(a_known_error_of_the_centre_is_made_up)
{
    start_noise(48000, 100000, 1e-4F);
    add_tone(1000, 1, 0);
    convert(140.6, -24000, 24000, 1000);
    ck_assert_double_eq_tol(level_db(1140.6, 0), 0, 0.01);
}
END_TEST

/* Each tone has an imbalance of its own, as when one path is slower than the other. */
START_TEST(images_and_dc_go_and_a_station_under_an_image_stays)
{
    start_noise(96000, 400000, 1e-3F);
    add_tone(0, complex_of(0.3F, -0.1F), 0);
    add_tone(20000, 1, 0);
    add_tone(-20000, 0.05F * phasor(0.3), 0);
    add_tone(-20007, 0.003F, 0);
    add_tone(-35000, 0.5F, 350000);
    add_tone(35000, 0.5F * 0.02F * phasor(-0.2), 350000);
    if (_i == 0)
        convert(0, -48000, 48000, 777);
    else
        convert(0, -21000, -19000, 777); /* without the cause of the image */
    ck_assert_double_lt(level_db(-20000, 0), -75);
    ck_assert_double_eq_tol(level_db(-20007, 0), decibels(0.003 * 0.003), 0.5);
    if (_i == 0) {
        ck_assert_double_lt(level_db(0, 0), -75);
        ck_assert_double_lt(level_db(35000, 350000) - level_db(-35000, 350000), -70);
    }
}
END_TEST

START_TEST(a_signal_with_two_equal_sidebands_is_no_image)
{
    start_noise(48000, 100000, 1e-3F);
    add_tone(700, 1, 0);
    add_tone(-700, 1, 0);
    convert(0, -24000, 24000, 1000);
    ck_assert_double_eq_tol(level_db(700, 0), 0, 0.1);
}
END_TEST

START_TEST(the_output_does_not_depend_on_the_reads)
{
    static struct recording whole;
    start_noise(250000, 30001, 1);
    convert(0, 5000, 40000, 2 * input.count);
    whole = output;
    convert(0, 5000, 40000, 3);
    ck_assert_uint_eq(output.count, whole.count);
    ck_assert_mem_eq(output.samples, whole.samples, whole.count * sizeof *whole.samples);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_tone_keeps_its_power_and_phase_anywhere_in_the_span, 0, 3);
    tcase_add_loop_test(tests, what_lies_outside_does_not_fold_in, 0, 4);
    tcase_add_test(tests, a_known_error_of_the_centre_is_made_up);
    tcase_add_loop_test(tests, images_and_dc_go_and_a_station_under_an_image_stays, 0, 2);
    tcase_add_test(tests, a_signal_with_two_equal_sidebands_is_no_image);
    tcase_add_test(tests, the_output_does_not_depend_on_the_reads);
}
