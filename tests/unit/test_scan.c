#include "unit.h"

#include "base/failure.h"
#include "report/callsigns.h"

START_TEST(call_signs_are_known_by_their_shape)
{
    const char *calls[] = {"K1A",    "N0CALL",    "9A5D",    "3DA0XY",    "A61AJ",
                           "2E0ABC", "PJ4/K1ABC", "G4ABC/P", "F/G4ABC/MM"};
    const char *others[] = {"5NN",  "599",  "20M",     "FN42",   "FN42AX", "QRZ",
                            "Q1AB", "DDK2", "K1ABCDE", "K1ABC/", "1A1A",   ""};
    for (size_t i = 0; i < COUNT_OF(calls); i++)
        ck_assert_msg(is_call_sign(calls[i]), "%s", calls[i]);
    for (size_t i = 0; i < COUNT_OF(others); i++)
        ck_assert_msg(!is_call_sign(others[i]), "%s", others[i]);
}

static const char *const spots[][2] = {
    {"cq cq de k1abc k1abc k ", "CQ K1ABC;"},
    {"CQ DX W9XYZ W9XYZ CQ DX W9XYZ ", "CQ W9XYZ;"},
    {"K1ABC K1ABC DE W9XYZ ... DE W9XYZ\n", "DE W9XYZ;"},
    {"CQ DE K1ABC K1ABD K ", ""},
    {"worked K1ABC and K1ABC again ", ""},
    {"DE K1AB* K1AB* ", ""},
    {"DE K1ABX\bC K1ABC ", "DE K1ABC;"},
};

START_TEST(a_spot_needs_cq_or_de_and_two_copies)
{
    struct call_spotter spotter = {0};
    char found[100] = "";
    for (const char *text = spots[_i][0]; *text; text++) {
        const struct heard_call *call = call_spotter_put(&spotter, *text);
        if (call)
            append_text(found, sizeof found, "%s %s;", call->calls_cq ? "CQ" : "DE", call->text);
    }
    ck_assert_str_eq(found, spots[_i][1]);
}

void add_tests(TCase *tests)
{
    tcase_add_test(tests, call_signs_are_known_by_their_shape);
    tcase_add_loop_test(tests, a_spot_needs_cq_or_de_and_two_copies, 0, COUNT_OF(spots));
}
