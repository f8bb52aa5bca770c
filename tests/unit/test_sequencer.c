#include "dsp/random.h"
#include "modes/ft8/ft8.h"
#include "modes/slots/sequencer.h"
#include "unit.h"

enum { REPEATS = 3 };

static struct failure failure;

static struct sequencer station(const char *call, const char *locator)
{
    struct sequencer sequencer = {{&ft8_slots[FT8_MODE], .most_repeats = REPEATS}, .own_hz = 2000};
    format_text(sequencer.config.mycall, SPOT_CALL_SIZE, "%s", call);
    format_text(sequencer.config.locator, sizeof sequencer.config.locator, "%s", locator);
    return sequencer;
}

static struct spot spot_of(const char *message, double snr_db)
{
    struct spot spot = {.freq_hz = 1000, .snr_db = snr_db};
    format_text(spot.message, sizeof spot.message, "%s", message);
    return spot;
}

/* Empty if it sends nothing. Valid until the next call. */
static const char *turn(struct sequencer *sequencer)
{
    static char text[SLOT_TEXT_SIZE];
    enum exchange_step step = sequencer_take_turn(sequencer);
    *text = '\0';
    ck_assert(step == NO_STEP || sequencer_text(sequencer, step, text, &failure));
    sequencer_note_sent(sequencer, step);
    return text;
}

static const char *reply_to(struct sequencer *sequencer, const char *message, double snr_db)
{
    struct spot spot = spot_of(message, snr_db);
    sequencer_hear(sequencer, &spot, 1);
    return turn(sequencer);
}

static const char *pick(struct sequencer *sequencer, const char *message)
{
    struct spot spot = spot_of(message, -7);
    return sequencer_answer(sequencer, &spot, &failure) ? turn(sequencer) : failure.text;
}

static const struct {
    const char *caller, *answerer, *messages[6];
} CONTACTS[] = {{"W9XYZ",
                 "K1ABC",
                 {"CQ W9XYZ EM48", "W9XYZ K1ABC FN42", "K1ABC W9XYZ -12", "W9XYZ K1ABC R-07",
                  "K1ABC W9XYZ RR73", "W9XYZ K1ABC 73"}},
                {"PJ4/W9XYZ",
                 "K1ABC",
                 {"CQ PJ4/W9XYZ", "<PJ4/W9XYZ> K1ABC FN42", "K1ABC <PJ4/W9XYZ> -12",
                  "<PJ4/W9XYZ> K1ABC R-07", "<K1ABC> PJ4/W9XYZ RR73", "PJ4/W9XYZ <K1ABC> 73"}},
                {"W9XYZ",
                 "YW18FIFA",
                 {"CQ W9XYZ EM48", "<W9XYZ> YW18FIFA", "<YW18FIFA> W9XYZ -12",
                  "W9XYZ <YW18FIFA> R-07", "YW18FIFA <W9XYZ> RR73", "<W9XYZ> YW18FIFA 73"}},
                {"G4ABC/P",
                 "K1ABC",
                 {"CQ G4ABC/P EM48", "G4ABC/P K1ABC FN42", "K1ABC G4ABC/P -12",
                  "G4ABC/P K1ABC R-07", "K1ABC G4ABC/P RR73", "G4ABC/P K1ABC 73"}}};

START_TEST(the_exchange_is_the_standard_one_from_both_sides)
{
    struct sequencer sides[] = {station(CONTACTS[_i].caller, "EM48"),
                                station(CONTACTS[_i].answerer, "FN42AX")};
    const char *const *messages = CONTACTS[_i].messages;
    ck_assert(sequencer_call_cq(&sides[0], NULL, &failure));
    ck_assert_str_eq(turn(&sides[0]), messages[0]);
    ck_assert_str_eq(pick(&sides[1], messages[0]), messages[1]);
    for (int i = 2; i < 6; i++) {
        ck_assert_str_eq(reply_to(&sides[i % 2], messages[i - 1], i % 2 ? -7 : -12), messages[i]);
        ck_assert(sides[i % 2].is_complete == (i >= 4));
    }
    ck_assert_str_eq(reply_to(&sides[0], messages[5], 0), "");
    ck_assert(!sides[0].is_running && !sides[1].is_running);
    ck_assert(sides[0].partner.received_db == -7 && sides[1].partner.received_db == -12);
}
END_TEST

START_TEST(it_joins_in_at_any_step)
{
    static const char *const pairs[][2] = {
        {"CQ DX K1ABC FN42", "K1ABC W9XYZ EM48"},
        {"G4ABC K1ABC 73", "K1ABC W9XYZ EM48"},
        {"W9XYZ K1ABC", "K1ABC W9XYZ -07"},
        {"W9XYZ K1ABC +03", "K1ABC W9XYZ R-07"},
        {"W9XYZ K1ABC R-15", "K1ABC W9XYZ RR73"},
        {"W9XYZ K1ABC RRR", "K1ABC W9XYZ 73"},
        {"W9XYZ K1ABC RR73", "K1ABC W9XYZ 73"},
        {"G4ABC RR73; W9XYZ <KH1/KH7Z> -08", "<KH1/KH7Z> W9XYZ R-07"},
        {"W9XYZ RR73; G4ABC <KH1/KH7Z> -08", "KH1/KH7Z <W9XYZ> 73"},
        {"W9XYZ <...> -08", "'W9XYZ <...> -08' does not say who sent it"},
        {"W9XYZ TNX73", "'W9XYZ TNX73' does not say who sent it"}};
    for (size_t i = 0; i < COUNT_OF(pairs); i++) {
        struct sequencer sequencer = station("W9XYZ", "EM48");
        ck_assert_str_eq(pick(&sequencer, pairs[i][0]), pairs[i][1]);
    }
}
END_TEST

START_TEST(a_report_stays_and_an_rrr_is_answered_again)
{
    struct sequencer sequencer = station("W9XYZ", "EM48");
    pick(&sequencer, "CQ K1ABC FN42");
    ck_assert_str_eq(reply_to(&sequencer, "W9XYZ K1ABC -01", -20), "K1ABC W9XYZ R-20");
    ck_assert_str_eq(reply_to(&sequencer, "W9XYZ K1ABC -01", 5), "K1ABC W9XYZ R-20");
    ck_assert_str_eq(reply_to(&sequencer, "W9XYZ G4ABC RR73", 5), "K1ABC W9XYZ R-20");
    ck_assert(!sequencer.is_complete);
    ck_assert_str_eq(reply_to(&sequencer, "W9XYZ K1ABC RRR", 5), "K1ABC W9XYZ 73");
    ck_assert_str_eq(reply_to(&sequencer, "W9XYZ K1ABC RRR", 5), "K1ABC W9XYZ 73");
    ck_assert_str_eq(reply_to(&sequencer, "CQ K1ABC FN42", 5), "");
    ck_assert(sequencer.is_complete && !sequencer.is_running);
}
END_TEST

START_TEST(a_late_rr73_completes_a_contact_that_was_given_up)
{
    struct sequencer sequencer = station("W9XYZ", "EM48");
    pick(&sequencer, "W9XYZ K1ABC -01");
    for (int i = 0; i < REPEATS; i++)
        ck_assert_str_eq(turn(&sequencer), "K1ABC W9XYZ R-07");
    ck_assert_str_eq(turn(&sequencer), "");
    ck_assert_str_eq(reply_to(&sequencer, "W9XYZ K1ABC -01", 0), "");
    ck_assert(!sequencer.is_complete);
    ck_assert_str_eq(reply_to(&sequencer, "W9XYZ K1ABC RR73", 0), "");
    ck_assert(sequencer.is_complete && !sequencer.is_running);
}
END_TEST

START_TEST(a_cq_takes_the_strongest_caller_and_never_a_second)
{
    struct sequencer sequencer = station("W9XYZ", "EM48");
    struct spot spots[] = {spot_of("W9XYZ G4ABC IO91", -9), spot_of("W9XYZ K1ABC -03", 1),
                           spot_of("W9XYZ DL1AA 73", 9), spot_of("W9XYY JA1XY PM95", 20)};
    sequencer_call_cq(&sequencer, NULL, &failure);
    ck_assert_ptr_eq(sequencer_hear(&sequencer, spots, COUNT_OF(spots)), &spots[1]);
    ck_assert_str_eq(turn(&sequencer), "K1ABC W9XYZ R+01");
    ck_assert_str_eq(reply_to(&sequencer, "W9XYZ K1ABC 73", 0), "");
    ck_assert(sequencer.is_complete);
    ck_assert_str_eq(reply_to(&sequencer, "W9XYZ G4ABC IO91", 0), "");
}
END_TEST

START_TEST(it_stops_calling_on_the_frequency_of_a_station_that_works_another)
{
    struct sequencer sequencer = station("W9XYZ", "EM48");
    pick(&sequencer, "CQ K1ABC FN42");
    ck_assert_str_eq(reply_to(&sequencer, "G4ABC K1ABC -05", 0), "K1ABC W9XYZ EM48");
    sequencer.own_hz = 1040;
    ck_assert_str_eq(reply_to(&sequencer, "G4ABC K1ABC -05", 0), "");
    ck_assert_str_eq(sequencer.ending.text, "K1ABC is working another station on this frequency");
}
END_TEST

START_TEST(calls_that_cannot_share_a_message_are_refused)
{
    struct sequencer compound = station("PJ4/W9XYZ", ""), portable = station("G4ABC/P", "");
    ck_assert(!sequencer_call(&compound, "F/K1ABC", &failure) && !compound.is_running);
    ck_assert(!sequencer_call(&portable, "K1ABC/R", &failure));
}
END_TEST

/* Whatever is lost, both stop; and one that logs has the reports that the other sent and had. */
START_TEST(any_pattern_of_losses_ends_properly)
{
    struct random random = {1};
    int completed = 0;
    for (int trial = 0; trial < 500; trial++) {
        struct sequencer sides[] = {station("W9XYZ", "EM48"), station("K1ABC", "FN42")};
        sequencer_call_cq(&sides[0], NULL, &failure);
        struct spot spot = spot_of(turn(&sides[0]), 0);
        sequencer_answer(&sides[1], &spot, &failure);
        for (int slot = 1; sides[0].is_running || sides[1].is_running; slot++) {
            ck_assert_int_lt(slot, 2 * 4 * (REPEATS + 2));
            spot = spot_of(turn(&sides[slot % 2]), 30 * random_uniform(&random) - 20);
            sequencer_hear(&sides[1 - slot % 2], &spot, random_uniform(&random) > 0.3);
        }
        for (int i = 0; i < 2; i++)
            ck_assert(sides[i].is_complete
                          ? sides[i].partner.received_db == sides[1 - i].partner.sent_db &&
                                sides[i].partner.sent_db == sides[1 - i].partner.received_db
                          : *sides[i].ending.text);
        completed += sides[0].is_complete && sides[1].is_complete;
    }
    ck_assert_int_gt(completed, 350);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_exchange_is_the_standard_one_from_both_sides, 0,
                        COUNT_OF(CONTACTS));
    tcase_add_test(tests, it_joins_in_at_any_step);
    tcase_add_test(tests, a_report_stays_and_an_rrr_is_answered_again);
    tcase_add_test(tests, a_late_rr73_completes_a_contact_that_was_given_up);
    tcase_add_test(tests, a_cq_takes_the_strongest_caller_and_never_a_second);
    tcase_add_test(tests, it_stops_calling_on_the_frequency_of_a_station_that_works_another);
    tcase_add_test(tests, calls_that_cannot_share_a_message_are_refused);
    tcase_add_test(tests, any_pattern_of_losses_ends_properly);
}
