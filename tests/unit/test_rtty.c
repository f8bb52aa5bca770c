#include "loopback.h"

#include "modes/families.h"
#include "modes/rtty/baudot.h"
#include "modes/rtty/rtty.h"

static struct recording recording;
static struct exciter exciter;
static double shift_hz = 170;

static void start_line(void)
{
    recording.count = 0;
    exciter = (struct exciter){8000, 1500, 0.3, {keep_samples, .context = &recording}, 0, 0};
}

/* Two free-running oscillators, switched: nothing in common with the product's sender. */
static void key(bool mark, double seconds)
{
    exciter.freq_hz = 1500 + (mark ? shift_hz : -shift_hz) / 2;
    exciter_key(&exciter, true, true, 1, seconds);
}

static void send_code(unsigned code, double baud)
{
    for (unsigned bit = 0; bit < 6; bit++)
        key(code << 1 >> bit & 1, 1 / baud);
    key(true, 1.5 / baud);
}

/* Each character stands for its code as a letter; < and > are the letters and figures shifts. */
static void send_codes(const char *letters, double baud)
{
    for (; *letters; letters++)
        send_code(*letters == '<'   ? BAUDOT_LTRS
                  : *letters == '>' ? BAUDOT_FIGS
                                    : baudot_code(*letters, SHIFT_LETTERS, BAUDOT_US),
                  baud);
}

static const char *copy_of_codes(const char *letters, double baud, enum baudot_alphabet alphabet)
{
    struct selection config = select_one(ALL_MODES);
    OWN(rtty, config.settings)->alphabet = alphabet;
    start_line();
    key(true, 0.2);
    send_codes(letters, baud);
    return copy_of(&rtty_family, config, &recording);
}

START_TEST(letters_have_their_standard_codes)
{
    const unsigned codes[] = {0x03, 0x19, 0x0E, 0x09, 0x01, 0x0D, 0x1A, 0x14, 0x06,
                              0x0B, 0x0F, 0x12, 0x1C, 0x0C, 0x18, 0x16, 0x17, 0x0A,
                              0x05, 0x10, 0x07, 0x1E, 0x13, 0x1D, 0x15, 0x11};
    for (unsigned i = 0; i < COUNT_OF(codes); i++)
        ck_assert_uint_eq(baudot_character(codes[i], SHIFT_LETTERS, BAUDOT_US), 'A' + i);
}

/* The bell and who-are-you are controls, and do not print. */
START_TEST(both_figure_tables_print)
{
    const char *all = "<<>ABCDEFGHIJKLMNOPQRSTUVWXYZ";
    ck_assert_str_eq(copy_of_codes(all, 45.45, BAUDOT_US), "-?:$3!&#8'().,9014"
                                                           "57;2/6\"");
    ck_assert_str_eq(copy_of_codes(all, 45.45, BAUDOT_ITA2), "-?:3!&£8().,9014'57=2/6+");
}

START_TEST(a_space_unshifts_except_in_a_broadcast)
{
    const char *groups = "<<AAXX >QWERT YUIOP PPQQE";
    ck_assert_str_eq(copy_of_codes(groups, 45.45, BAUDOT_US), "AAXX 12345 YUIOP PPQQE");
    ck_assert_str_eq(copy_of_codes(groups, 50, BAUDOT_US), "AAXX 12345 YUIOP PPQQE");
    shift_hz = 450;
    ck_assert_str_eq(copy_of_codes(groups, 50, BAUDOT_US), "AAXX 12345 67890 00113");
}

START_TEST(a_lost_shift_does_not_ruin_a_line)
{
    shift_hz = 450;
    const char *copy = copy_of_codes("<<WIND >QW HIGH SHIFTING GALE FROM THE SOUTH", 50, BAUDOT_US);
    ck_assert_msg(strstr(copy, " GALE FROM THE SOUTH"), "%s", copy);
    copy = copy_of_codes("<<AAXX QWERT YUIOP PPQQE TTYYU", 50, BAUDOT_US);
    ck_assert_str_eq(copy, "AAXX QWERT YUIOP 00113 55667");
    copy = copy_of_codes("<<RYRYRYRYRYRYRYRYRYRYRYRYRYRYRYRYRYRY", 50, BAUDOT_US);
    ck_assert_str_eq(copy, "RYRYRYRYRYRYRYRYRYRYRYRYRYRYRYRYRYRY");
}

START_TEST(typed_text_with_pauses_is_copied)
{
    const char *text = "TYPED WITH TWO FINGERS AND A LONG THINK IN THE MIDDLE";
    struct random random = {1};
    start_line();
    for (size_t i = 0; text[i]; i++) {
        key(true, i == 30 ? 12 : 0.5 * random_uniform(&random));
        send_codes((char[]){text[i], '\0'}, 45.45);
    }
    add_noise(&recording, 0.3, 0, 1);
    ck_assert_str_eq(copy_of(&rtty_family, select_one(ALL_MODES), &recording), text);
}

/* Eight runs of fifty. Each burst has only two bits of mark before it, as minimodem sends. */
START_TEST(four_hundred_bursts_with_random_gaps_are_copied)
{
    char sent[MOST_TEXT] = "";
    struct random random = {_i};
    start_line();
    for (int burst = 0; burst < 50; burst++) {
        const char *text = random_text("ABCDEFGHIJKLMNOPQRSTUVWXYZ", 8, random_bits(&random));
        append_text(sent, sizeof sent, "%s", text);
        exciter_send(&exciter, 0.05 + 5 * pow(random_uniform(&random), 3), NULL, NULL);
        key(true, 2 / 45.45);
        send_codes(text, 45.45);
    }
    if (_i % 2)
        add_noise(&recording, 0.3, 10, _i);
    ck_assert_str_eq(copy_of(&rtty_family, select_one(ALL_MODES), &recording), sent);
}

START_TEST(random_text_comes_back_in_each_alphabet)
{
    const char *alphabets[] = {"ABCDEFGHIJKLMNOPQRSTUVWXYZ 0123456789 -?:$!&#'().,;/\"\n",
                               "ABCDEFGHIJKLMNOPQRSTUVWXYZ 0123456789 -?:!&£'().,=/+\n"};
    struct sender_config tx = sender_defaults(mode_named("rtty"));
    struct selection rx = select_one(ALL_MODES);
    OWN(rtty, tx)->alphabet = OWN(rtty, rx.settings)->alphabet = _i % 2;
    OWN(rtty, tx)->baud = _i / 2 % 2 ? 50 : 45.45;
    const char *text = random_text(alphabets[_i % 2], 1 + _i * _i, _i);
    ck_assert_str_eq(copy_of(&rtty_family, rx, send_text(tx, text)), text);
}

START_TEST(the_keying_is_shaped)
{
    const struct recording *sent = send_text(sender_defaults(mode_named("rtty")), "RYRYRYRYRYRY");
    double tone = power_at(sent, 1585, 0, 2000);
    for (int freq_hz = 2000; freq_hz < 3000; freq_hz += 101)
        ck_assert_double_lt(decibels(power_at(sent, freq_hz, 6000, 2000) / tone), -60);
    ck_assert_float_lt(fabsf(sent->samples[1]) + fabsf(sent->samples[sent->count - 1]), 0.001F);
}

void add_tests(TCase *tests)
{
    tcase_add_test(tests, letters_have_their_standard_codes);
    tcase_add_test(tests, both_figure_tables_print);
    tcase_add_test(tests, a_space_unshifts_except_in_a_broadcast);
    tcase_add_test(tests, a_lost_shift_does_not_ruin_a_line);
    tcase_add_test(tests, typed_text_with_pauses_is_copied);
    tcase_add_loop_test(tests, four_hundred_bursts_with_random_gaps_are_copied, 0, 8);
    tcase_add_loop_test(tests, random_text_comes_back_in_each_alphabet, 0, 16);
    tcase_add_test(tests, the_keying_is_shaped);
}
