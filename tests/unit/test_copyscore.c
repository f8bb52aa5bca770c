#include "../support/plain_distance.h"
#include "dsp/random.h"
#include "unit.h"

enum { LONGEST = 12000, LAST_CODE_POINT = 0x10FFFF };
static const uint32_t ALPHABETS[] = {1, 2, 27, 1000, LAST_CODE_POINT};

static uint32_t sent[LONGEST], copied[2 * LONGEST];

static size_t below(struct random *random, size_t limit)
{
    return random_bits(random) % limit;
}

static struct text random_text(struct random *random, uint32_t *characters, size_t length,
                               uint32_t alphabet)
{
    for (size_t i = 0; i < length; i++)
        characters[i] = LAST_CODE_POINT - below(random, alphabet);
    return (struct text){characters, length};
}

/* Each fault loses up to `burst` characters, and puts up to as many others in their place. */
static struct text spoil(struct random *random, struct text text, double faults, size_t burst,
                         uint32_t alphabet)
{
    size_t length = 0;
    for (size_t i = 0; i < text.length && length + burst < COUNT_OF(copied);) {
        if (random_uniform(random) < faults) {
            i += below(random, burst + 1);
            length +=
                random_text(random, copied + length, below(random, burst + 1), alphabet).length;
        } else {
            copied[length++] = text.characters[i++];
        }
    }
    return (struct text){copied, length};
}

static void check_pair(struct text reference, struct text copy)
{
    for (int within = 0; within < 2; within++) {
        const char *fault = scoring_fault(reference, copy, within);
        ck_assert_msg(!fault, "%zu and %zu characters, within %d: %s", reference.length,
                      copy.length, within, fault);
    }
}

START_TEST(unrelated_texts_are_right_at_each_edge_of_a_word_and_a_strip)
{
    static const size_t lengths[] = {0, 1, 2, 3, 7, 63, 64, 65, 128, 129, 449, 511, 512, 513, 1025};
    struct random random = {_i};
    for (size_t i = 0; i < COUNT_OF(lengths); i++)
        for (size_t j = 0; j < COUNT_OF(lengths); j++) {
            struct text reference = random_text(&random, sent, lengths[i], ALPHABETS[_i]);
            check_pair(reference, random_text(&random, copied, lengths[j], ALPHABETS[_i]));
        }
}
END_TEST

START_TEST(spoilt_copies_are_right)
{
    struct random random = {_i};
    for (int trial = 0; trial < 300; trial++) {
        size_t length = below(&random, trial % 10 ? 100 : 2000), burst = 1 << below(&random, 6);
        struct text reference = random_text(&random, sent, length, ALPHABETS[_i]);
        double faults = random_uniform(&random) / (double)burst;
        check_pair(reference, spoil(&random, reference, faults, burst, ALPHABETS[_i]));
    }
}
END_TEST

/* The same text, moved along by more or less than the first sweep's band allows. */
START_TEST(a_best_path_outside_the_narrow_band_is_found)
{
    static const size_t shifts[] = {1000, 1024, 1025, 1600, 2500};
    struct random random = {_i};
    struct text text = random_text(&random, sent, 6000 + shifts[_i], 1000);
    struct text early = part_of_text(text, 0, 6000);
    struct text late = part_of_text(text, shifts[_i], text.length);
    ck_assert_uint_eq(plain_distance(early, late, false), 2 * shifts[_i]);
    check_pair(early, late);
    check_pair(late, spoil(&random, early, 0.02, 1, 1000));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, unrelated_texts_are_right_at_each_edge_of_a_word_and_a_strip, 0,
                        COUNT_OF(ALPHABETS));
    tcase_add_loop_test(tests, spoilt_copies_are_right, 0, COUNT_OF(ALPHABETS));
    tcase_add_loop_test(tests, a_best_path_outside_the_narrow_band_is_found, 0, 5);
}
