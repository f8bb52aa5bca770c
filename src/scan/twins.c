#include "scan/twins.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Two receivers place a character's end within this of each other, and print it within that. */
static const double SAME_MOMENT_S = 0.03, PRINTING_SKEW_S = 0.4;
/* From this quality a receiver makes no errors. Below it, one byte in so many may be wrong. */
static const double FLAWLESS_QUALITY = 90;
/* So may one of a spur, which lies at least this far under its station. */
static const double SPUR_DB = 20;
enum { BYTES_PER_ERROR = 3 };
/* Fewer bytes than this agree by chance. */
enum { FEWEST_TELLING_BYTES = 3 };
/* Elders are told apart by their numbers modulo this, which is more than half a minute brings. */
enum { ELDER_NUMBERS = 2048 };
/* Half a minute of a crowded band, for the first sector and for each further one. */
enum { FIRST_BYTES_KEPT = 4096, FURTHER_BYTES_KEPT = 256 };

bool printed_text_start(struct printed_text *printed, size_t sectors, struct failure *failure)
{
    printed->size = FIRST_BYTES_KEPT + FURTHER_BYTES_KEPT * (sectors - 1);
    return (printed->bytes = allocate(printed->size, sizeof *printed->bytes, failure)) != NULL;
}

void printed_text_stop(struct printed_text *printed)
{
    free(printed->bytes);
}

/* Which of the bytes each elder has printed too, as a mask. Returns the fullest. */
static uint64_t best_agreement(const struct twin_test *test, const struct printed_text *printed,
                               float *snr_db)
{
    uint64_t masks[ELDER_NUMBERS] = {0}, best = 0;
    for (size_t i = 0; i < MIN(printed->count, printed->size); i++) {
        const struct printed_byte *other = &printed->bytes[i];
        if (other->track >= test->track || other->time_s < test->bytes[0].end_s - SAME_MOMENT_S)
            continue;
        for (size_t k = 0; k < test->count; k++) {
            if (test->bytes[k].byte != other->byte ||
                fabs(test->bytes[k].end_s - other->time_s) > SAME_MOMENT_S)
                continue;
            uint64_t mask = masks[other->track % ELDER_NUMBERS] |= UINT64_C(1) << k;
            if (__builtin_popcountll(mask) > __builtin_popcountll(best)) {
                best = mask;
                *snr_db = other->snr_db;
            }
        }
    }
    return best;
}

static void judge(struct twin_test *test, const struct printed_text *printed,
                  const struct signal_report *report, bool end)
{
    float elder_db = -INFINITY;
    uint64_t agreed = best_agreement(test, printed, &elder_db);
    bool errs = report->quality < FLAWLESS_QUALITY || report->snr_db < elder_db - SPUR_DB;
    int agreeing = __builtin_popcountll(agreed), differing = 0;
    double settled_s = end ? INFINITY : test->bytes[test->count - 1].end_s - PRINTING_SKEW_S;
    for (size_t i = 1; i < test->count; i++) /* the first may be the end of a character */
        differing +=
            !(agreed >> i & 1) && test->bytes[i].end_s < settled_s && test->bytes[i].byte != ' ';
    test->is_own = differing > (errs ? 1 + agreeing / (BYTES_PER_ERROR - 1) : 0);
    test->holds = !test->is_own && agreeing >= (end ? FEWEST_TELLING_BYTES : MAX(differing, 1));
}

bool twin_test_fill(struct twin_test *test, struct squelch *squelch,
                    const struct printed_text *printed, const struct signal_report *report,
                    bool end)
{
    if (test->count == TWIN_TEST_BYTES || test->is_own) {
        size_t dropped = test->holds ? test->count / 2 : test->taken;
        test->count -= dropped;
        test->taken -= MIN(dropped, test->taken);
        memmove(test->bytes, test->bytes + dropped, test->count * sizeof *test->bytes);
    }
    size_t before = test->count;
    test->snr_db = (float)report->snr_db;
    while (test->count < TWIN_TEST_BYTES && squelch_take(squelch, &test->bytes[test->count]))
        test->count++;
    if (!test->is_own && test->count > (end ? 0 : before))
        judge(test, printed, report, end);
    return test->count > before;
}

bool twin_test_take(struct twin_test *test, struct printed_text *printed, struct heard_byte *heard)
{
    if (test->holds || test->taken == test->count)
        return false;
    *heard = test->bytes[test->taken++];
    printed->bytes[printed->count++ % printed->size] =
        (struct printed_byte){heard->end_s, test->track, test->snr_db, heard->byte};
    return true;
}
