#include "unit.h"

#include "dsp/random.h"
#include "modes/wspr/code.h"
#include "modes/wspr/list_decoder.h"
#include "modes/wspr/soft_bits.h"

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

static uint64_t random_message(struct random *random, uint8_t symbols[WSPR_SYMBOLS])
{
    struct wspr_message message;
    uint64_t bits;
    do
        bits = random_bits(random) >> (64 - WSPR_BITS);
    while (!wspr_unpack(bits, &message) || message.type != 1);
    wspr_encode(bits, symbols);
    return bits;
}

/* Over a channel with Gaussian noise, true LLRs have a variance of twice their mean. Returns the
 * evidence for what was sent. */
static double send_llrs(struct random *random, const uint8_t *symbols, double mean,
                        float llrs[WSPR_SYMBOLS])
{
    double evidence_bits = 0;
    for (int i = 0; i < WSPR_SYMBOLS; i++) {
        double for_sent = mean + sqrt(2 * mean) * random_normal(random);
        llrs[i] = (float)(symbols[i] / 2 ? for_sent : -for_sent);
        evidence_bits += log2(2 / (1 + exp(-for_sent)));
    }
    return evidence_bits;
}

/* LLRs with these means carry 0.29, 0.42 and 0.60 bits each. The first is under the code's rate of
 * 50/162, where no decoder can work. The last is above the cut-off rate, where a short list is
 * enough. In between, a perfect search would find all that have the evidence. */
START_TEST(the_list_decoder_finds_what_has_the_evidence)
{
    enum { TRIALS = 60 };
    const double means[] = {1, 1.63, 2.8}, least_share[] = {0, 0.8, 1};
    struct failure failure;
    struct random random = {1};
    struct wspr_list_decoder *decoder = wspr_list_decoder_create(&failure);
    int sure = 0, decoded = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        uint8_t symbols[WSPR_SYMBOLS];
        float llrs[WSPR_SYMBOLS];
        struct wspr_message message;
        uint64_t bits = random_message(&random, symbols);
        double evidence_bits = send_llrs(&random, symbols, means[_i], llrs);
        float found_bits = wspr_list_decode(decoder, llrs, _i == 1 ? MOST_PATHS : 512, &message);
        sure += evidence_bits > 61;
        if (found_bits > 0) {
            decoded++;
            ck_assert_uint_eq(wspr_pack(&message), bits);
            ck_assert_double_eq_tol(found_bits, evidence_bits, 1);
            ck_assert_float_ge(found_bits, 61);
        }
    }
    ck_assert_double_ge(decoded, least_share[_i] * sure);
    ck_assert(_i == 0 ? decoded < TRIALS / 8 : sure > TRIALS / 2);
    wspr_list_decoder_destroy(decoder);
}

/* By the union bound, a try gives a false message with a chance under 2^(50 - 61), however
 * confident its bits. */
START_TEST(random_bits_give_no_message)
{
    struct failure failure;
    struct random random = {2};
    struct wspr_list_decoder *decoder = wspr_list_decoder_create(&failure);
    for (int trial = 0; trial < 200; trial++) {
        uint8_t symbols[WSPR_SYMBOLS];
        float llrs[WSPR_SYMBOLS];
        struct wspr_message message;
        for (int i = 0; i < WSPR_SYMBOLS; i++)
            symbols[i] = random_bits(&random) & 2;
        send_llrs(&random, symbols, 1 + trial % 8, llrs);
        ck_assert_float_eq(wspr_list_decode(decoder, llrs, 2048, &message), 0);
    }
    wspr_list_decoder_destroy(decoder);
}

/* A sure bit gives one bit of evidence, so a clean part of a transmission decodes once it has over
 * 61 symbols. */
START_TEST(erasures_cost_a_bit_each)
{
    const int heard = _i ? 80 : 60;
    struct failure failure;
    struct wspr_list_decoder *decoder = wspr_list_decoder_create(&failure);
    struct wspr_message message;
    uint8_t symbols[WSPR_SYMBOLS];
    float llrs[WSPR_SYMBOLS] = {0};
    random_message(&(struct random){3}, symbols);
    for (int i = 0; i < heard; i++)
        llrs[i] = symbols[i] / 2 ? 9 : -9;
    ck_assert_float_eq_tol(wspr_list_decode(decoder, llrs, MOST_PATHS, &message), _i ? 80.0F : 0,
                           0.1F);
    wspr_list_decoder_destroy(decoder);
}

/* Orthogonal tones at an Es/N0 of L are mistaken with a chance of Q(sqrt L) if the phase is known,
 * and of 1 / (2 + L) under Rayleigh fading that is new in each symbol. */
START_TEST(the_detectors_reach_their_textbook_error_rates)
{
    enum { FRAMES = 60 };
    const float level = 2;
    struct random random = {4};
    static struct wspr_tones tones;
    double errors = 0;
    for (int frame = 0; frame < FRAMES; frame++) {
        uint8_t symbols[WSPR_SYMBOLS];
        float llrs[WSPR_SYMBOLS];
        random_message(&random, symbols);
        for (int i = 0; i < WSPR_SYMBOLS; i++) {
            float complex gain = sqrtf(level) * (_i ? random_gaussian(&random) : phasor(0.3));
            for (int tone = 0; tone < WSPR_TONES; tone++) {
                tones.heard[i][tone] = random_gaussian(&random) + (tone == symbols[i] ? gain : 0);
                for (int chip = 0; chip < CHIPS; chip++)
                    tones.chips[i][tone][chip] = tones.heard[i][tone] / CHIPS;
            }
        }
        if (_i)
            wspr_detect_fast_fading(&tones, 2, llrs);
        else
            wspr_detect_slow_fading(&tones, 10 * WSPR_SYMBOLS, llrs);
        for (int i = 0; i < WSPR_SYMBOLS; i++)
            errors += (llrs[i] > 0) != symbols[i] / 2;
    }
    ck_assert_double_eq_tol(errors / FRAMES / WSPR_SYMBOLS,
                            _i ? 1 / (2 + level) : erfc(sqrt(level / 2.0)) / 2, 0.012);
}

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, known_messages_have_their_bits_and_symbols, 0, COUNT_OF(vectors));
    tcase_add_test(tests, awkward_call_signs_come_back_as_typed);
    tcase_add_test(tests, any_bits_that_unpack_are_sent_again_by_their_text);
    tcase_add_loop_test(tests, the_list_decoder_finds_what_has_the_evidence, 0, 3);
    tcase_add_test(tests, random_bits_give_no_message);
    tcase_add_loop_test(tests, erasures_cost_a_bit_each, 0, 2);
    tcase_add_loop_test(tests, the_detectors_reach_their_textbook_error_rates, 0, 2);
}
