/* The receiver of ASCII, and of Baudot that is too fast for its own. */

#include "modes/rtty/async.h"
#include "modes/rtty/printer.h"
#include "modes/rtty/rtty.h"
#include "modes/rtty/steering.h"

#include <stdlib.h>

/* A modem may rest on mark this long before it counts as a mere carrier. */
static const double LONGEST_REST_S = 60;
static const float REST_EVIDENCE = 0.1F; /* a bit */
/* A frame with less contrast than this is noise, whatever surrounds it. */
static const float LEAST_CONTRAST = 2.2F;
/* A signal has at least this much of the noise's power, and of its own recent power. */
static const float LEAST_POWER = 4, DEEPEST_FADE = 0.05F;
/* The words' costs are learnt from about so many, and renewed every few. The first guess counts as
 * some, and allows that a fifth of any text is data. */
enum { MEMORY_WORDS = 1024, RENEWAL_WORDS = 32, FIRST_GUESS_WORDS = 128 };
static const float DATA_SHARE = 0.2F;
/* The clock takes up its error over so many frames, and stays this near to the rate it was given.
 */
static const double CLOCK_FRAMES = 200, MOST_RATE_ERROR = 0.04;
/* What a wrong bit costs Baudot's printer, in nepers. */
static const float WRONG_BIT_COST = 12;

struct async_rx {
    struct steering steering;
    struct async async;
    struct squelch *squelch;
    struct framing framing;
    struct rtty_printer printer;
    float first_shares[MOST_WORDS], counts[MOST_WORDS], costs[MOST_WORDS];
    int64_t frames;
    double frame_s; /* when the last good frame ended */
};

static void price_words(struct async_rx *rx)
{
    for (unsigned word = 0; word < 1U << word_bits(rx->framing); word++) {
        rx->costs[word] = -logf(FIRST_GUESS_WORDS * rx->first_shares[word] + rx->counts[word]);
        rx->counts[word] *= 1 - (float)RENEWAL_WORDS / MEMORY_WORDS;
        rx->counts[word] += TINY_POWER;
    }
}

static void learn(struct async_rx *rx, const struct async_segment *frame, double end_s)
{
    struct steering *steering = &rx->steering;
    double *baud = &steering->ticks.tuning.baud;
    rx->frame_s = end_s;
    rx->counts[frame->word]++;
    if (++rx->frames % RENEWAL_WORDS == 0)
        price_words(rx);
    steer(steering, end_s - frame->bits / 2 / *baud, frame->on, frame->off, frame->turn);
    if (frame->start.regular)
        *baud = CLAMP(*baud * (1 + (BIT_TICKS / rx->async.frames.bit - 1) / CLOCK_FRAMES),
                      steering->nominal_baud * (1 - MOST_RATE_ERROR),
                      steering->nominal_baud * (1 + MOST_RATE_ERROR));
}

static void put_word(struct async_rx *rx, unsigned word, struct heard_byte heard)
{
    heard.byte = (uint8_t)character_of(rx->framing, word);
    if (rx->framing.bits != BAUDOT_BITS) {
        squelch_put(rx->squelch, heard);
        return;
    }
    float misfits[BAUDOT_CODES];
    for (unsigned code = 0; code < BAUDOT_CODES; code++)
        misfits[code] = WRONG_BIT_COST * (float)__builtin_popcount(code ^ word);
    rtty_printer_put(&rx->printer, misfits, heard);
}

static void take_segment(void *context, const struct async_segment *segment)
{
    struct async_rx *rx = context;
    const struct steering *steering = &rx->steering;
    double start_s = fsk_tick_s(&steering->ticks, segment->first),
           end_s = fsk_tick_s(&steering->ticks, segment->end);
    float evidence = async_evidence(segment, steering->off);
    if (segment->is_frame) {
        put_word(rx, segment->word,
                 (struct heard_byte){
                     .start_s = (start_s + end_s) / 2,
                     .end_s = end_s,
                     .doubtful = segment->on < LEAST_CONTRAST * MAX(segment->off, steering->off)});
        if (evidence > 0)
            learn(rx, segment, end_s);
    } else if (evidence == 0 && rx->frames > 0 && end_s < rx->frame_s + LONGEST_REST_S) {
        evidence = REST_EVIDENCE * segment->bits;
    }
    if (!segment->is_frame && segment->bits > 2)
        rtty_printer_flush(&rx->printer);
    squelch_weigh(rx->squelch, end_s, evidence);
}

static void *create(struct afc *afc, const struct lock *lock, const struct receiver_config *config,
                    struct squelch *squelch, struct failure *failure)
{
    const struct fsk_reading *reading = (const void *)&lock->start;
    const struct rtty_settings *rtty = rtty_receiving(config);
    struct async_rx *rx = allocate(1, sizeof *rx, failure);
    if (!rx)
        return NULL;
    rx->squelch = rx->printer.squelch = squelch;
    rx->framing = reading->framing;
    rx->printer.alphabet = (enum baudot_alphabet)rtty->alphabet;
    rx->printer.unshifts_on_space = rtty->unshift != UNSHIFT_NEVER;
    rtty_printer_start(&rx->printer);
    float data_share = reading->is_text ? DATA_SHARE : 1;
    for (unsigned word = 0; word < 1U << word_bits(rx->framing); word++)
        rx->first_shares[word] = data_share * expf(-data_cost(rx->framing, word)) +
                                 (1 - data_share) * expf(-text_cost(rx->framing, word, 0));
    price_words(rx);
    steering_start(&rx->steering, afc, lock, config);
    async_start(&rx->async, &(struct async_config){
                                &rx->steering.ticks.tuning, word_bits(rx->framing), rtty->stop_bits,
                                reading->keeps_phase, rx->costs, take_segment, rx});
    return rx;
}

static void step(void *receiver)
{
    struct async_rx *rx = receiver;
    struct fsk_tick ticks[MOST_BLOCK_TICKS];
    rx->async.least_amplitude =
        sqrtf(MAX(LEAST_POWER * rx->steering.off, DEEPEST_FADE * rx->steering.on));
    async_put(&rx->async, ticks, fsk_ticks_read(&rx->steering.ticks, ticks));
}

static void finish(void *receiver)
{
    struct async_rx *rx = receiver;
    async_finish(&rx->async);
    rtty_printer_flush(&rx->printer);
}

static void report(const void *receiver, struct signal_report *report)
{
    const struct async_rx *rx = receiver;
    steering_report(&rx->steering, report);
    report->stop_bits = rx->async.frames.stop_bits;
}

const struct receiver_class async_receiver = {
    .create = create, .destroy = free, .step = step, .finish = finish, .report = report};
