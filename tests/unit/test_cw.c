#include "loopback.h"

#include "modes/cw/cw.h"
#include "modes/cw/morse.h"
#include "modes/families.h"

static struct recording recording;

struct hand {
    double wpm, dash;
    double dot_jitter, jitter; /* of dots and the gaps after them; of all else */
};

static void key_by_hand(const char *text, struct hand hand, struct random *random)
{
    struct exciter exciter = {8000, 650, 0.3, {keep_samples, .context = &recording}, 0, 0};
    for (; *text; text++)
        for (const char *element = morse_elements(*text); element && *element; element++) {
            float complex stray = random_gaussian(random) * (float)M_SQRT2;
            double jitter = *element == '.' ? hand.dot_jitter : hand.jitter;
            double down = (*element == '.' ? 1 : hand.dash) * exp(jitter * crealf(stray));
            double up = element[1] ? exp(jitter * cimagf(stray))
                                   : (text[1] > ' ' ? 3 : 7) * exp(hand.jitter * cimagf(stray));
            exciter_key(&exciter, false, true, 0.004, down * 1.2 / hand.wpm);
            exciter_key(&exciter, true, false, 0.004, up * 1.2 / hand.wpm);
        }
}

START_TEST(the_table_is_the_standard_one)
{
    ck_assert_str_eq(morse_elements('Q'), "--.-");
    ck_assert_str_eq(morse_elements('7'), "--...");
    ck_assert_str_eq(morse_elements('-'), "-....-");
    ck_assert_str_eq(morse_elements(0xC9), "..-..");
    ck_assert_str_eq(morse_text(0x45, MORSE_LATIN, true), "<SK>");
    ck_assert_ptr_null(morse_text(0x7F, MORSE_LATIN, true));
}

START_TEST(an_uneven_fist_is_followed_from_15_to_30_to_15_wpm)
{
    struct random random = {_i};
    key_by_hand("GOOD MORNING OM", (struct hand){15, 3.3, 0.1, 0.1}, &random);
    key_by_hand("RST 579 NAME IS JO", (struct hand){30, 3, 0.1, 0.1}, &random);
    key_by_hand("BACK TO YOU", (struct hand){15, 3.3, 0.1, 0.1}, &random);
    add_noise(&recording, 0.3, 5, _i);
    ck_assert_str_eq(copy_of(&cw_family, select_one(ALL_MODES), &recording),
                     "GOOD MORNING OM RST 579 NAME IS JO BACK TO YOU");
}

START_TEST(a_bug_with_long_dashes_is_read)
{
    const char *text = "MY OLD BUG SENDS DASHES AS LONG AS IT LIKES";
    key_by_hand(text, (struct hand){26, 4.6, 0.02, 0.13}, &(struct random){_i});
    add_noise(&recording, 0.3, 5, _i);
    ck_assert_str_eq(copy_of(&cw_family, select_one(ALL_MODES), &recording), text);
}

START_TEST(random_text_comes_back)
{
    struct sender_config tx = sender_defaults(mode_named("cw"));
    struct selection rx = select_one(ALL_MODES);
    OWN(cw, tx)->wpm = 12 + 4 * _i;
    OWN(cw, rx.settings)->no_prosigns = true;
    const char *text =
        random_text("ABCDEFGHIJKLMNOPQRSTUVWXYZ 0123456789 .,:?'-/()\"=+@!;_$& ÉÄÀÇÈÑÖÜß", 60, _i);
    ck_assert_str_eq(copy_of(&cw_family, rx, send_text(tx, text)), text);
}

START_TEST(a_dot_is_exact_at_half_amplitude_and_does_not_click)
{
    struct sender_config tx = sender_defaults(mode_named("cw"));
    tx.freq_hz = 2000;
    const struct recording *sent = send_text(tx, "E");
    size_t above = 0;
    for (size_t i = 0; i < sent->count; i += 2)
        above += fabsf(sent->samples[i]) >= 0.2501F;
    ck_assert_uint_eq(2 * above, 480 - 2);
    sent = send_text(tx, "55");
    ck_assert_double_lt(decibels(power_at(sent, 2408, 0, 4000) / power_at(sent, 2000, 0, 4000)),
                        -55);
}

void add_tests(TCase *tests)
{
    tcase_add_test(tests, the_table_is_the_standard_one);
    tcase_add_loop_test(tests, an_uneven_fist_is_followed_from_15_to_30_to_15_wpm, 0, 6);
    tcase_add_loop_test(tests, a_bug_with_long_dashes_is_read, 0, 4);
    tcase_add_loop_test(tests, random_text_comes_back, 0, 13);
    tcase_add_test(tests, a_dot_is_exact_at_half_amplitude_and_does_not_click);
}
