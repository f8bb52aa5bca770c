#include "unit.h"

#include "dsp/random.h"
#include "modes/wspr/code.h"

static const struct {
    const char *text;
    uint64_t first, rest;
    const char *symbols;
} vectors[] = {
    {"K1ABC FN42 37", 0xF70C238, 0x2C3465, "330020001020131222100323"},
    {"PJ4/K1ABC 37", 0xF70C238, 0x043A67, "310220001022131020100123"},
    {"K1ABC/P 37", 0xF70C238, 0x353CE7, "310220001022111020100121"},
    {"K1ABC/12 37", 0xF70C238, 0x354367, "330222021020113022120123"},
    {"<K1ABC> FN42AX 37", 0x9C36DB8, 0x0CBC9A, "332220023220333220322103"},
    {"<PJ4/K1ABC> FK52UD 37", 0x88247C6, 0x268B9A, "332022223002133202300303"},
};

START_TEST(known_messages_have_their_bits_and_symbols)
{
    struct wspr_message messages[2];
    struct failure failure;
    uint8_t symbols[WSPR_SYMBOLS];
    ck_assert_uint_eq(wspr_parse(vectors[_i].text, messages, &failure), 1);
    ck_assert_uint_eq(wspr_pack(messages), vectors[_i].first << 22 | vectors[_i].rest);
    wspr_encode(wspr_pack(messages), symbols);
    for (size_t i = 0; vectors[_i].symbols[i]; i++)
        ck_assert_int_eq(symbols[i], vectors[_i].symbols[i] - '0');
}

START_TEST(awkward_call_signs_come_back_as_typed)
{
    const char *texts[] = {"DL3PB JO30 20", "K1A FN42 0", "9H1ZZ JM75 60", "A61AJ LL75 3",
                           "VP5/N1JBJ 30",  "PD1EG/P 23", "NYN/K1A 7",     "F/9H1ZZ 10"};
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        struct wspr_message sent[2], heard;
        struct failure failure;
        char text[WSPR_TEXT_SIZE];
        ck_assert_uint_eq(wspr_parse(texts[i], sent, &failure), 1);
        ck_assert(wspr_unpack(wspr_pack(sent), &heard));
        ck_assert_str_eq(wspr_format(&heard, text), texts[i]);
    }
}

START_TEST(any_bits_that_unpack_are_sent_again_by_their_text)
{
    struct random random = {1};
    int counts[4] = {0};
    for (int i = 0; i < 200000; i++) {
        uint64_t bits = random_bits(&random) >> (64 - WSPR_BITS);
        struct wspr_message heard, sent[2];
        struct failure failure;
        char text[WSPR_TEXT_SIZE];
        if (!wspr_unpack(bits, &heard) || (counts[heard.type]++, heard.type == 3))
            continue;
        if (wspr_parse(wspr_format(&heard, text), sent, &failure) != 1 || wspr_pack(sent) != bits)
            ck_abort_msg("%s", text);
    }
    for (int type = 1; type <= 3; type++)
        ck_assert_int_gt(counts[type], 500);
}

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, known_messages_have_their_bits_and_symbols, 0, COUNT_OF(vectors));
    tcase_add_test(tests, awkward_call_signs_come_back_as_typed);
    tcase_add_test(tests, any_bits_that_unpack_are_sent_again_by_their_text);
}
