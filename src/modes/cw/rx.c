/* The CW receiver: keying, a speller, and what the squelch and the reports need of them. */

#include "modes/cw/cw.h"
#include "modes/cw/identify.h"
#include "modes/cw/speller.h"

#include <stdlib.h>

/* Until the squelch opens, silence counts this much a second against what came before it. */
static const float SILENCE_EVIDENCE = -1;

struct cw_rx {
    struct cw_keying keying;
    struct cw_speller speller;
    struct squelch *squelch;
    float evidence_scale;
};

static void print(struct cw_rx *rx, const struct cw_character *character)
{
    struct squelch *squelch = rx->squelch;
    struct heard_byte heard = {character->start_s, character->end_s, ' ', character->doubtful,
                               false};
    float scale = squelch->open ? 1 : rx->evidence_scale;
    squelch_weigh(squelch, character->start_s, 0);
    if (character->opens_word &&
        (squelch->open || squelch->start_s < character->start_s || squelch->passes_all))
        squelch_put(squelch, heard);
    for (const char *byte = character->text; *byte; byte++) {
        heard.byte = (uint8_t)*byte;
        heard.new_sender = character->new_sender && byte == character->text;
        squelch_put(squelch, heard);
    }
    squelch_weigh(squelch, character->end_s, scale * character->evidence);
}

static void take_element(void *context, const struct cw_element *element)
{
    struct cw_rx *rx = context;
    struct cw_character character;

    if (cw_speller_put(&rx->speller, element, &character))
        print(rx, &character);
}

static void *create(struct band *band, const struct lock *lock,
                    const struct receiver_config *config, struct squelch *squelch,
                    struct failure *failure)
{
    struct cw_tuning tuning = {lock->report.freq_hz, lock->report.wpm, lock->noise_density,
                               lock->first_block, band_end(band) - 1};
    struct cw_rx *rx = allocate(1, sizeof *rx, failure);
    if (!rx || !cw_keying_start(&rx->keying, band, &tuning, &config->cw, failure)) {
        free(rx);
        return NULL;
    }
    rx->keying.take = take_element;
    rx->keying.context = rx;
    rx->keying.hold_frequency = config->hold_frequency;
    rx->speller.settings = config->cw;
    cw_speller_expect(&rx->speller, lock->cw.character_gap_dots);
    rx->squelch = squelch;
    rx->evidence_scale = lock->cw.evidence_scale;
    return rx;
}

/* The next character may turn out to have begun already, so the start must not move here. */
static void wait_in_silence(struct squelch *squelch, double time_s)
{
    if (!squelch->open)
        squelch->sum = MAX(squelch->sum + SILENCE_EVIDENCE * (float)BAND_STEP_S, squelch->lowest);
    squelch->now_s = MAX(squelch->now_s, time_s);
}

static bool step(void *receiver)
{
    struct cw_rx *rx = receiver;
    if (!cw_keying_step(&rx->keying))
        return false;
    if (rx->speller.elements == 0)
        wait_in_silence(rx->squelch, cw_keying_time_s(&rx->keying));
    return true;
}

static void finish(void *receiver)
{
    cw_keying_finish(&((struct cw_rx *)receiver)->keying);
}

static void report(const void *receiver, struct signal_report *report)
{
    const struct cw_rx *rx = receiver;
    const struct cw_ticks *ticks = &rx->keying.ticks;
    report->freq_hz = ticks->tap.config.freq_hz;
    report->wpm = CW_DOT_S_AT_1_WPM * CW_TICK_RATE_HZ / ticks->dot;
    report->power = rx->keying.power * 1.1; /* what the filter rounds off an element */
    report->noise_density = ticks->noise / CW_TICK_RATE_HZ;
    report->quality = signal_quality(rx->keying.power, ticks->noise / ticks->dot);
    report->longest_gap_s =
        MAX(cw_speller_character_gap(&rx->speller), 3) * 7 / 3 * ticks->dot / CW_TICK_RATE_HZ;
}

const struct receiver_class cw_receiver = {.family = FAMILY_CW,
                                           .reach_hz = 12,
                                           .hang_s = 8,
                                           .turnover_s = 1.2,
                                           .identify = cw_identify,
                                           .create = create,
                                           .destroy = free,
                                           .step = step,
                                           .finish = finish,
                                           .report = report};
