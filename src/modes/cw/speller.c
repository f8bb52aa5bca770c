#include "modes/cw/speller.h"

#include <string.h>

/* Between 3 and 7, a little above their geometric mean. */
static const float WORD_RATIO = 1.6F;
/* Contest programs cramp words to 4.4 dots. A gap under the first ratio is never one of those, and
 * one over the second may be. */
static const float LEAST_WORD_RATIO = 1.2F, TIGHTEST_WORD_RATIO = 1.33F;
/* Of a log gap, until there are gaps to go by; and how many deviations a gap may stray. */
static const float FIRST_SCATTER = 0.14F, SCATTER_DEVIATIONS = 3.5F;
/* The pitch's own movement is averaged over this many elements. */
enum { UNSTEADINESS_ELEMENTS = 12 };
static const float USUAL_GAP_DOTS = 3, LEAST_GAP_DOTS = 2.5F;
/* Characters that all stand about 7 dots apart are words of one letter, unless some gap is longer
 * still. Beyond that range they are Farnsworth spacing. */
static const float LEAST_WORD_DOTS = 5.8F, MOST_WORD_DOTS = 8.5F;
/* A change this large between two words is another sender. */
static const double NEW_SPEED_RATIO = 1.3, NEW_PITCH_HZ = 6;
/* With this many gaps to go by, the shortest may be a fluke. */
enum { ENOUGH_GAPS = 6 };
/* A lone element this much weaker than the station may be a neighbour's click, and proves nothing.
 */
static const float FAINT_SHARE = 0.15F;
static const float UNKNOWN_EVIDENCE = -10, DOUBTFUL_EVIDENCE = -1;

/* 0 if the gaps leave it open. */
static float character_gap(const struct cw_speller *speller, float next_gap)
{
    size_t count = MIN(speller->gap_count, SPELLER_GAPS);
    float gaps[SPELLER_GAPS + 1] = {next_gap}, sum = 0, near = 0, longest = 0;
    for (size_t i = 0; i < count; i++) {
        gaps[i + 1] = speller->gaps[i];
        longest = MAX(longest, speller->gaps[i]);
    }
    float low = percentile(gaps, count + 1, count < ENOUGH_GAPS ? 0 : 0.15);
    for (size_t i = 0; i <= count; i++)
        if (gaps[i] < WORD_RATIO * MAX(low, LEAST_GAP_DOTS)) {
            sum += gaps[i];
            near++;
        }
    float usual = sum / near;
    if (usual > LEAST_WORD_DOTS && usual < MOST_WORD_DOTS && longest < WORD_RATIO * usual)
        return 0;
    /* A few gaps near the usual length say little. */
    return usual < LEAST_WORD_DOTS ? (sum + 2 * USUAL_GAP_DOTS) / (near + 2) : usual;
}

float cw_speller_character_gap(const struct cw_speller *speller)
{
    return speller->gap_count ? character_gap(speller, speller->gaps[0]) : USUAL_GAP_DOTS;
}

void cw_speller_expect(struct cw_speller *speller, const float *gaps, size_t count)
{
    for (speller->gap_count = 0; speller->gap_count < count; speller->gap_count++)
        speller->gaps[speller->gap_count] = gaps[speller->gap_count];
}

/* The least ratio of a word's gap to the usual one. It lies beyond the scatter of the gaps between
 * characters, and halfway to the gaps that have been seen beyond that. */
static float word_ratio(const struct cw_speller *speller, float usual)
{
    size_t count = MIN(speller->gap_count, SPELLER_GAPS), near = 0, far = 0;
    float logs[SPELLER_GAPS], longer[SPELLER_GAPS], squares = 0;
    memcpy(longer, speller->gaps, sizeof longer);
    float low = CLAMP(percentile(longer, count, 0.2), LEAST_GAP_DOTS, usual);
    for (size_t i = 0; i < count; i++)
        if (speller->gaps[i] < TIGHTEST_WORD_RATIO * low)
            logs[near++] = logf(speller->gaps[i]);
    float middle = near ? percentile(logs, near, 0.5) : logf(usual);
    for (size_t i = 0; i < near; i++)
        squares += (logs[i] - middle) * (logs[i] - middle);
    float scatter = sqrtf((squares + FIRST_SCATTER * FIRST_SCATTER) / (float)(near + 1));
    float beyond = SCATTER_DEVIATIONS * scatter;
    for (size_t i = 0; i < count; i++)
        if (logf(speller->gaps[i]) > middle + beyond)
            longer[far++] = logf(speller->gaps[i]) - middle;
    float halfway = far ? percentile(longer, far, 0.5) / 2 : 0;
    return MIN(expf(middle) * MAX(expf(MAX(beyond, halfway)), LEAST_WORD_RATIO) / usual,
               WORD_RATIO);
}

static bool has_new_speed(const struct cw_speller *speller, const struct cw_element *last)
{
    return fabs(log(last->dot_s / speller->last_dot_s)) > log(NEW_SPEED_RATIO);
}

static bool is_new_sender(const struct cw_speller *speller, const struct cw_element *last)
{
    return has_new_speed(speller, last) ||
           fabs(last->freq_hz - speller->last_hz) >
               NEW_PITCH_HZ + 5 * last->freq_error_hz + 12 * speller->unsteadiness_hz;
}

static bool opens_word(struct cw_speller *speller, const struct cw_element *last)
{
    if (speller->last_dot_s == 0)
        return false;

    float gap = (float)(speller->first.gap_before_s / MIN(last->dot_s, speller->last_dot_s));
    if (speller->settings.word_gap_dots > 0)
        return gap >= speller->settings.word_gap_dots;
    if (has_new_speed(speller, last)) {
        speller->gap_count = 0;
        return gap > WORD_RATIO * USUAL_GAP_DOTS;
    }
    speller->gaps[speller->gap_count++ % SPELLER_GAPS] = gap;
    /* A gap that has not ended yet says only that it is long. */
    float next_gap = last->gap_after_s < CW_LAG_S ? (float)(last->gap_after_s / last->dot_s) : gap;
    float usual = character_gap(speller, next_gap);
    if (usual == 0)
        return gap > WORD_RATIO * USUAL_GAP_DOTS;
    return gap > word_ratio(speller, usual) * usual;
}

bool cw_speller_put(struct cw_speller *speller, const struct cw_element *element,
                    struct cw_character *character)
{
    if (speller->elements++ == 0) {
        speller->first = *element;
        speller->code = MORSE_EMPTY;
    }
    if (speller->elements > 1)
        speller->unsteadiness_hz +=
            (MAX(fabs(element->freq_hz - speller->element_hz) - element->freq_error_hz, 0) -
             speller->unsteadiness_hz) /
            UNSTEADINESS_ELEMENTS;
    speller->element_hz = element->freq_hz;
    speller->code = morse_extend(speller->code, element->dash);
    speller->hollow_elements += element->hollow;
    speller->evidence += element->evidence;
    if (!element->ends_character)
        return false;

    const char *text =
        morse_text(speller->code, speller->settings.alphabet, !speller->settings.no_prosigns);
    *character = (struct cw_character){
        .start_s = speller->first.start_s,
        .end_s = element->end_s,
        .code = speller->code,
        .text = text ? text : "*",
        .doubtful =
            2 * speller->hollow_elements > speller->elements ||
            (speller->elements == 1 && element->new_speed && speller->evidence < DOUBTFUL_EVIDENCE),
        .evidence = text ? speller->evidence : MIN(speller->evidence + UNKNOWN_EVIDENCE, 0)};
    if (speller->elements > 1 && !character->doubtful)
        speller->last_power = element->power;
    else if (element->power < FAINT_SHARE * speller->last_power)
        character->evidence = MIN(character->evidence, DOUBTFUL_EVIDENCE);
    if (!character->doubtful) {
        character->opens_word = opens_word(speller, element);
        character->new_sender = character->opens_word && is_new_sender(speller, element);
        speller->last_dot_s = element->dot_s;
        speller->last_hz = element->freq_hz;
    }
    speller->elements = speller->hollow_elements = 0;
    speller->evidence = 0;
    return true;
}
