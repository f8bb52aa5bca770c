#include "modes/rtty/reading.h"

#include "modes/rtty/async.h"
#include "modes/rtty/candidates.h"
#include "modes/rtty/rtty.h"
#include "modes/rtty/sitor.h"

#include <stdlib.h>

/* So much of an eye is read if a glance finds anything, from a little before it opens. */
enum { READ_TICKS = 1600 * BIT_TICKS, MARGIN_TICKS = 16 * BIT_TICKS, MOST_FRAMES = 256 };
/* Keying with no rules has the right start and stop one time in four, and seldom rests for long.
 * It breaks the framing with one bit in ten, and a weak signal with one in 150. As for Baudot: */
static const float REGULAR_LLR = 1.4F, TYPED_LLR = 2, UNEVEN_LLR = -0.7F, ASTRAY_LLR = -5;
enum { PAUSE_BITS = 3 };
/* A frame with a weaker bit than this may be of more than two tones, so its pause says nothing. */
static const float LEAST_EVENNESS = 0.5F;
/* A word that came this recently says nothing more: any sound that repeats itself would give it. */
enum { RECENT_WORDS = 4 };
/* Minus the log of each framing's share of the signals, roughly; and of data's share against text.
 */
static const struct {
    struct framing framing;
    float cost;
} framings[] = {{{5, PARITY_NONE}, 0}, {{8, PARITY_NONE}, 0}, {{7, PARITY_NONE}, 1},
                {{7, PARITY_EVEN}, 2}, {{7, PARITY_ODD}, 3},  {{8, PARITY_EVEN}, 3},
                {{8, PARITY_ODD}, 4}};
static const float DATA_COST = 2;
/* Likewise for mark being the lower tone, unless a modem has it so. */
static const float REVERSE_COST = 2;
/* SITOR's clock is kept to 30 ppm, but not always a recording's. */
static const double SITOR_RATE_ERROR = 0.016;
/* The best of all its timings and both polarities gains this much by chance, twice over. */
static const float SITOR_CHANCE_LLR = 11;

/* The noise is known to about this ratio. A larger residue is a sound that two tones do not
 * explain, whose bits are not independent, and so its score is tempered. */
static const float FAIR_EXCESS = 1.6F;

/* The frames of one length and polarity. */
struct trial {
    struct async async;
    const struct eye *eye;
    bool is_expected;
    int64_t end, last_end, last_gap;
    int count;
    unsigned words[MOST_FRAMES];
    bool novel[MOST_FRAMES];
    float pace_llr, evidence, best_evidence, on, off;
};

static void take_segment(void *context, const struct async_segment *segment)
{
    struct trial *trial = context;
    float evidence = async_evidence(segment, trial->eye->off);
    trial->evidence = MAX(trial->evidence + evidence, 0);
    trial->best_evidence = MAX(trial->best_evidence, trial->evidence);
    if (segment->end > trial->end || segment->on + segment->off < trial->eye->on / 4)
        return; /* it is cut short, or is the noise on either side */
    trial->pace_llr += ASTRAY_LLR * segment->astray;
    if (!segment->is_frame || trial->count == MOST_FRAMES)
        return;
    trial->on += segment->on;
    trial->off += segment->off;
    bool novel = true;
    for (int i = MAX(trial->count - RECENT_WORDS, 0); i < trial->count; i++)
        novel &= trial->words[i] != segment->word;
    int64_t gap = segment->first - trial->last_end;
    bool regular = trial->count == 0 || segment->start.regular ||
                   (llabs(gap - trial->last_gap) <= 2 && gap < PAUSE_BITS * BIT_TICKS);
    bool typed = gap >= PAUSE_BITS * BIT_TICKS && segment->evenness > LEAST_EVENNESS;
    float llr = regular ? REGULAR_LLR : typed ? TYPED_LLR : trial->count > 1 ? UNEVEN_LLR : 0;
    trial->pace_llr += novel || trial->is_expected ? llr : MIN(llr, 0);
    trial->novel[trial->count] = novel;
    trial->words[trial->count++] = segment->word;
    trial->last_end = segment->end;
    trial->last_gap = gap;
}

/* Hands over the part of the eye that is read, in either polarity. Returns its length. */
static size_t copy_ticks(const struct eye *eye, bool reverses, size_t most, struct fsk_tick *ticks)
{
    size_t first = MAX(eye->first, eye->busiest - MIN(eye->busiest, most - GLANCE_TICKS));
    first -= MIN(first, MARGIN_TICKS);
    size_t count = MIN(MIN(eye->end + MARGIN_TICKS, eye->count) - first,
                       MIN(most + 2 * MARGIN_TICKS, READ_TICKS));
    for (size_t i = 0; i < count; i++)
        for (int tone = 0; tone < RTTY_TONES; tone++)
            ticks[i].tone[tone] = eye->ticks[first + i].tone[tone ^ reverses];
    return count;
}

struct work {
    struct fsk_tick ticks[READ_TICKS];
    size_t count;
    bool glances;
    struct fsk_reading reading; /* in hand */
    struct trial trial;
    struct sitor sitor;
    unsigned last_code;
};

static void keep_better(struct fsk_reading *best, const struct fsk_reading *reading)
{
    float lead = reading->llr - best->llr;
    if (lead > 0)
        *best = *reading;
    best->lead = lead > 0 ? lead : MIN(best->lead, -lead);
}

static double run_trial(struct work *work, int word_bits, double stop_bits)
{
    struct trial *trial = &work->trial;
    trial->end = (int64_t)work->count;
    trial->count = 0;
    trial->last_end = trial->last_gap = 0;
    trial->pace_llr = trial->evidence = trial->best_evidence = trial->on = trial->off = 0;
    async_start(&trial->async,
                &(struct async_config){&work->reading.tuning, word_bits, stop_bits,
                                       work->reading.keeps_phase, NULL, take_segment, trial});
    trial->async.least_amplitude = sqrtf(trial->eye->on) / 2;
    async_put(&trial->async, work->ticks, work->count);
    async_finish(&trial->async);
    return async_llr(&trial->async);
}

static void weigh_words(const struct trial *trial, struct fsk_reading *reading)
{
    float text = 0, data = -DATA_COST, even = (float)(word_bits(reading->framing) * M_LN2);
    for (int i = 0; i < trial->count; i++) {
        float as_text =
            even - text_cost(reading->framing, trial->words[i], trial->words[MAX(i - 1, 0)]);
        float as_data = even - data_cost(reading->framing, trial->words[i]);
        text += trial->novel[i] ? as_text : MIN(as_text, 0);
        data += trial->novel[i] ? as_data : MIN(as_data, 0);
    }
    reading->is_text = text > data;
    reading->characters = trial->count;
    reading->contrast = trial->on / (trial->off + TINY_POWER);
    reading->evidence = trial->best_evidence;
    reading->llr = trial->pace_llr + MAX(text, data);
}

static bool is_allowed(struct framing framing, const struct rtty_settings *pinned)
{
    return (!pinned->bits || pinned->bits == framing.bits) &&
           (!pinned->parity || pinned->parity == framing.parity);
}

static void read_frames(struct work *work, const struct rtty_settings *pinned,
                        struct fsk_reading *best)
{
    struct fsk_reading *reading = &work->reading;
    struct fsk_tuning reversed = fsk_reversed(&reading->tuning);
    float is_unusual =
        (float)(preset_like(&reversed) || (!preset_like(&reading->tuning) &&
                                           reversed.freq_hz[MARK] > reversed.freq_hz[SPACE]));
    if (fsk_is_close(&reading->tuning) && !work->glances) {
        reading->keeps_phase = false;
        double without = run_trial(work, 8, 0);
        reading->keeps_phase = true;
        reading->keeps_phase = run_trial(work, 8, 0) > without;
    }
    for (int length = BAUDOT_BITS; length <= LONGEST_WORD_BITS; length++) {
        bool has_run = false;
        for (size_t i = 0; i < COUNT_OF(framings); i++) {
            reading->framing = framings[i].framing;
            if (word_bits(reading->framing) != length || !is_allowed(reading->framing, pinned))
                continue;
            if (!has_run)
                run_trial(work, length, pinned->stop_bits);
            has_run = true;
            weigh_words(&work->trial, reading);
            reading->llr -= framings[i].cost + is_unusual * REVERSE_COST;
            keep_better(best, reading);
        }
    }
}

/* One word over and over agrees with its own copy, whatever the sound is. */
static void take_character(void *context, const struct sitor_character *character)
{
    struct work *work = context;
    float llr = sitor_llr(character);
    bool novel = (character->code != work->last_code || character->code == SITOR_RQ) &&
                 !sitor_may_be_alpha(character->code);
    work->last_code = character->code;
    work->trial.evidence = MAX(work->trial.evidence + (novel ? llr : MIN(llr, 0)), 0);
    work->reading.characters += llr > 0;
    work->reading.llr = MAX(work->reading.llr, work->trial.evidence);
}

static void read_sitor(struct work *work, struct fsk_reading *best)
{
    struct fsk_reading *reading = &work->reading;
    work->sitor =
        (struct sitor){.tuning = &reading->tuning, .take = take_character, .context = work};
    work->trial.evidence = reading->llr = 0;
    reading->is_sitor = true;
    reading->contrast = reading->on / (reading->off + TINY_POWER);
    reading->characters = 0;
    sitor_put(&work->sitor, work->ticks, work->count);
    sitor_finish(&work->sitor);
    reading->evidence = EVIDENCE_PER_NEPER * reading->llr;
    reading->llr -= SITOR_CHANCE_LLR;
    keep_better(best, reading);
}

static void read_ways(struct work *work, const struct receiver_config *config,
                      struct fsk_reading *reading)
{
    const struct rtty_settings *pinned = rtty_receiving(config);
    const struct eye *eye = work->trial.eye;
    *reading = (struct fsk_reading){.llr = -INFINITY};
    for (int sense = SENSE_NORMAL; sense <= SENSE_REVERSE; sense++) {
        bool reverses = sense == SENSE_REVERSE;
        if (config->sense != SENSE_UNKNOWN && config->sense != sense)
            continue;
        work->count =
            copy_ticks(eye, reverses, work->glances ? GLANCE_TICKS : READ_TICKS, work->ticks);
        work->reading =
            (struct fsk_reading){.tuning = reverses ? fsk_reversed(&eye->tuning) : eye->tuning,
                                 .on = eye->on,
                                 .off = eye->off};
        read_frames(work, pinned, reading);
        if (!pinned->bits && fabs(eye->tuning.baud / SITOR_BAUD - 1) < SITOR_RATE_ERROR)
            read_sitor(work, reading);
    }
    if (reading->llr > 0)
        reading->llr /= MAX(eye->excess * eye->excess / (FAIR_EXCESS * FAIR_EXCESS), 1);
}

bool read_eye(const struct eye *eye, const struct receiver_config *config, bool is_expected,
              struct fsk_reading *reading, struct failure *failure)
{
    struct work *work = allocate(1, sizeof *work, failure);
    if (!work)
        return false;
    work->trial.eye = eye;
    work->trial.is_expected = is_expected;
    work->glances = true;
    read_ways(work, config, reading);
    work->glances = false;
    if (reading->llr > 0)
        read_ways(work, config, reading);
    free(work);
    return true;
}
