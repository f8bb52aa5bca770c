#include "modes/rtty/async.h"

#include <string.h>

/* Every signal is weighed as if it had this Eb/N0, 2 dB over the limit of copy. Costs then settle
 * what is in doubt, and never overrule a clean bit. */
static const float BIT_SNR = 16;
/* A reference keeps this much from bit to bit, and so averages about five: (1 + k) / (1 - k). */
static const float KEPT = 0.7F;
/* Losing the reference costs what a known phase gains, log(4 pi Eb/N0) / 2 nepers, less the half
 * that noise in quadrature takes back. As an amplitude: */
static const float NEW_PHASE_COST = 2 / (2 * 16.0F);
/* The amplitude is the larger of its means over so many cells before and after, so that it is
 * right at both ends of a signal. A crash of static is limited to this many times that. */
enum { LEVEL_CELLS = 4 };
static const float LARGEST_AMPLITUDE = 2;
/* The search of a frame drops paths that trail by more than any word's cost can make up. */
static const float BEAM = 12 / (2 * 16.0F);
enum { MOST_PATHS = 32 };
/* A bit is astray if the wrong tone leads by this share of what a clean bit's does. */
static const float ASTRAY_LEAD = 0.35F;

void async_start(struct async *async, const struct async_config *config)
{
    memset(async, 0, sizeof *async);
    async->config = *config;
    rtty_frames_start(&async->frames, BIT_TICKS, 1 + config->word_bits, config->stop_bits);
}

static void scale_cell(struct async *async)
{
    size_t slot = rtty_slot(async->scaled), cell = slot / RTTY_CELL;
    float before = 0, after = 0;
    for (size_t i = 0; i < LEVEL_CELLS; i++) {
        before += async->amplitudes[(cell + RTTY_CELLS - i) % RTTY_CELLS] / LEVEL_CELLS;
        after += async->amplitudes[(cell + i) % RTTY_CELLS] / LEVEL_CELLS;
    }
    float scale = 1 / MAX(MAX(before, after), async->least_amplitude + sqrtf(TINY_POWER));
    double rested = async->rested[rtty_slot(async->scaled - 1)];
    double keyed = async->keyed[rtty_slot(async->scaled - 1)];
    for (size_t i = slot; i < slot + RTTY_CELL; i++) {
        for (int tone = 0; tone < RTTY_TONES; tone++) {
            float complex x = async->ticks[i].tone[tone] * scale;
            if (power_of(x) > LARGEST_AMPLITUDE * LARGEST_AMPLITUDE)
                x *= LARGEST_AMPLITUDE / magnitude_of(x);
            async->parts[tone][0][i] = async->parts[tone][0][i + RTTY_HISTORY] = crealf(x);
            async->parts[tone][1][i] = async->parts[tone][1][i + RTTY_HISTORY] = cimagf(x);
        }
        float mark = magnitude_of(complex_of(async->parts[MARK][0][i], async->parts[MARK][1][i]));
        async->rested[i] = rested += MAX(BIT_SNR * (2 * mark - 1), 0) / BIT_TICKS;
        async->keyed[i] = keyed +=
            MAX(BIT_SNR * (2 * async->amplitudes[cell] * scale - 1), 0) / BIT_TICKS;
    }
    async->scaled += RTTY_CELL;
}

/* What happens to a reference between the middles of two bits, and what that costs. */
struct step {
    float complex turn;
    float gain, cost;
};

static void plan_steps(const struct async *async, struct step steps[RTTY_TONES][RTTY_TONES])
{
    float complex mark = KEPT * fsk_turn(async->config.tuning, MARK, 1);
    steps[MARK][MARK] = (struct step){mark, KEPT, 0};
    steps[SPACE][SPACE] = (struct step){conjf(mark), KEPT, 0};
    steps[MARK][SPACE] = steps[SPACE][MARK] = async->config.keeps_phase
                                                  ? (struct step){KEPT, KEPT, 0}
                                                  : (struct step){0, 0, NEW_PHASE_COST};
}

/* The paths that end on one tone, for each start in a cell. */
struct survivors {
    float real[RTTY_CELL], imaginary[RTTY_CELL], size[RTTY_CELL], sum[RTTY_CELL];
};

/* Extends each path by a bit, and keeps it if it beats the one that is there. */
VECTORIZED static void extend(const struct survivors *restrict from, struct step step,
                              const float *restrict real, const float *restrict imaginary,
                              struct survivors *restrict to)
{
    float c = crealf(step.turn), s = cimagf(step.turn);
    for (size_t i = 0; i < RTTY_CELL; i++) {
        float x = c * from->real[i] - s * from->imaginary[i] + real[i];
        float y = s * from->real[i] + c * from->imaginary[i] + imaginary[i];
        float size = sqrtf(x * x + y * y);
        float sum = from->sum[i] + size - step.gain * from->size[i] - step.cost;
        float wins = sum > to->sum[i] ? 1.0F : 0.0F;
        to->real[i] += wins * (x - to->real[i]);
        to->imaginary[i] += wins * (y - to->imaginary[i]);
        to->size[i] += wins * (size - to->size[i]);
        to->sum[i] = MAX(sum, to->sum[i]);
    }
}

/* Bit -1 is the mark before a frame, and bit 0 its start. */
static bool may_be(const struct async *async, int bit, int tone)
{
    return bit == 0 ? tone == SPACE : tone == MARK || (bit > 0 && bit <= async->config.word_bits);
}

/* The mark before a frame lends its phase. It is paid for elsewhere, so only its absence counts. */
static void score_cell(struct async *async)
{
    int64_t first = async->frames.scored;
    int stop = async->config.word_bits + 1;
    struct step steps[RTTY_TONES][RTTY_TONES];
    struct survivors both[2][RTTY_TONES], *last = both[0], *next = both[1];
    plan_steps(async, steps);
    for (size_t i = 0, slot = rtty_slot(first - BIT_TICKS); i < RTTY_CELL; i++) {
        last->real[i] = async->parts[MARK][0][slot + i];
        last->imaginary[i] = async->parts[MARK][1][slot + i];
        last->size[i] = magnitude_of(complex_of(last->real[i], last->imaginary[i]));
        last->sum[i] = MIN(last->size[i] - 0.5F, 0);
    }
    for (int bit = 0; bit <= stop; bit++, last = next, next = both[next == both[0]])
        for (int tone = 0; tone < RTTY_TONES; tone++) {
            size_t slot = rtty_slot(first + (int64_t)bit * BIT_TICKS);
            memset(&next[tone], 0, sizeof *next);
            for (size_t i = 0; i < RTTY_CELL; i++)
                next[tone].sum[i] = -INFINITY;
            for (int from = 0; from < RTTY_TONES; from++)
                if (may_be(async, bit, tone) && may_be(async, bit - 1, from))
                    extend(&last[from], steps[from][tone], async->parts[tone][0] + slot,
                           async->parts[tone][1] + slot, &next[tone]);
        }
    float gains[RTTY_CELL];
    for (int i = 0; i < RTTY_CELL; i++) {
        int64_t begin = first + i - BIT_TICKS / 2;
        size_t end = rtty_slot(begin + (int64_t)(stop + 1) * BIT_TICKS);
        double rest = async->rested[end] - async->rested[rtty_slot(begin)];
        async->frames.pars[rtty_slot(first + i)] = async->keyed[end] - async->rested[end];
        gains[i] = BIT_SNR * (2 * last[MARK].sum[i] - (float)(stop + 1)) - (float)rest -
                   (float)(async->config.word_bits * M_LN2);
    }
    rtty_frames_chain(&async->frames, gains);
}

static float complex scaled(const struct async *async, int tone, int64_t tick)
{
    return complex_of(async->parts[tone][0][rtty_slot(tick)],
                      async->parts[tone][1][rtty_slot(tick)]);
}

struct path {
    float complex reference;
    float size, sum;
    unsigned marks; /* from the mark before the frame */
};

static int tone_in(const struct path *path, int bit)
{
    return path->marks >> (bit + 1) & 1 ? MARK : SPACE;
}

static struct path search_frame(const struct async *async, int64_t start)
{
    struct step steps[RTTY_TONES][RTTY_TONES];
    float complex head = scaled(async, MARK, start - BIT_TICKS);
    struct path paths[MOST_PATHS], grown[2 * MOST_PATHS], best = {.sum = -INFINITY};
    size_t count = 1;
    int bits = async->config.word_bits;
    paths[0] = (struct path){head, magnitude_of(head), 0, 1};
    plan_steps(async, steps);
    for (int bit = 0; bit <= bits + 1; bit++) {
        size_t grown_count = 0;
        best.sum = -INFINITY;
        for (const struct path *path = paths; path < paths + count; path++)
            for (int tone = 0; tone < RTTY_TONES; tone++) {
                if (!may_be(async, bit, tone))
                    continue;
                struct step step = steps[tone_in(path, bit - 1)][tone];
                struct path *next = &grown[grown_count++];
                next->reference = path->reference * step.turn +
                                  scaled(async, tone, start + (int64_t)bit * BIT_TICKS);
                next->size = magnitude_of(next->reference);
                next->sum = path->sum + next->size - step.gain * path->size - step.cost;
                next->marks = path->marks | (unsigned)(tone == MARK) << (bit + 1);
                if (bit > bits && async->config.costs)
                    next->sum -= async->config.costs[path->marks >> 2] / (2 * BIT_SNR);
                best = next->sum > best.sum ? *next : best;
            }
        paths[0] = best;
        count = 1;
        for (size_t i = 0; i < grown_count && count < MOST_PATHS; i++)
            if (grown[i].sum > best.sum - BEAM && grown[i].marks != best.marks)
                paths[count++] = grown[i];
    }
    return best;
}

static bool is_astray(const struct async *async, int64_t tick, int tone, float crosstalk)
{
    return magnitude_of(scaled(async, !tone, tick)) - magnitude_of(scaled(async, tone, tick)) >
           ASTRAY_LEAD * (1 - fabsf(crosstalk));
}

static void pass_rest(struct async *async, int64_t end)
{
    if (end <= async->measured)
        return;
    struct async_segment rest = {.first = async->measured, .end = end};
    float count = (float)(end - rest.first), crosstalk = fsk_crosstalk(async->config.tuning);
    for (int64_t tick = rest.first; tick < end; tick++) {
        rest.on += power_of(async->ticks[rtty_slot(tick)].tone[MARK]) / count;
        rest.off += fsk_residue(&async->ticks[rtty_slot(tick)], MARK, crosstalk) / count;
        rest.astray += (float)is_astray(async, tick, MARK, crosstalk) / BIT_TICKS;
    }
    rest.bits = count / BIT_TICKS;
    async->measured = end;
    async->config.take(async->config.context, &rest);
}

static void pass_frame(struct async *async, struct rtty_start start)
{
    int stop = async->config.word_bits + 1;
    struct path path = search_frame(async, start.sample);
    struct async_segment frame = {.is_frame = true,
                                  .first = start.sample - BIT_TICKS / 2,
                                  .end = start.sample + (int64_t)stop * BIT_TICKS + BIT_TICKS / 2,
                                  .bits = (float)stop + 1,
                                  .word = (path.marks >> 2) -
                                          (1U << CLAMP(stop - 1, 0, LONGEST_WORD_BITS)),
                                  .start = start};
    float crosstalk = fsk_crosstalk(async->config.tuning), weakest = INFINITY, amplitude = 0;
    float complex turns[RTTY_TONES] = {0};
    for (int bit = 0; bit <= stop; bit++) {
        int64_t at = start.sample + (int64_t)bit * BIT_TICKS;
        int tone = tone_in(&path, bit);
        const struct fsk_tick *tick = &async->ticks[rtty_slot(at)];
        amplitude += magnitude_of(tick->tone[tone]) / frame.bits;
        weakest = MIN(weakest, magnitude_of(tick->tone[tone]));
        frame.off += fsk_residue(tick, tone, crosstalk) / frame.bits;
        if (bit == 0 || bit == stop)
            frame.astray += (float)is_astray(async, at, tone, crosstalk);
        if (tone == tone_in(&path, bit - 1))
            turns[tone] += scaled(async, tone, at) * conjf(scaled(async, tone, at - BIT_TICKS));
    }
    for (int tone = 0; tone < RTTY_TONES; tone++)
        frame.turn += turns[tone] * fsk_turn(async->config.tuning, tone, -1);
    frame.on = amplitude * amplitude;
    frame.evenness = weakest / (amplitude + TINY_POWER);
    pass_rest(async, frame.first);
    async->measured = frame.end;
    async->config.take(async->config.context, &frame);
}

static void take_cell(struct async *async)
{
    size_t slot = rtty_slot(async->heard - RTTY_CELL);
    float sums[BIT_TICKS] = {0}, most = 0;
    for (size_t i = 0; i < RTTY_CELL; i++) {
        const float complex *tones = async->ticks[slot + i].tone;
        sums[i % BIT_TICKS] += sqrtf(MAX(power_of(tones[MARK]), power_of(tones[SPACE])));
        most = MAX(most, sums[i % BIT_TICKS]);
    }
    async->amplitudes[slot / RTTY_CELL] = most * BIT_TICKS / RTTY_CELL;
    if (async->heard >= LEVEL_CELLS * RTTY_CELL)
        scale_cell(async);
    if (async->frames.scored + RTTY_CELL + (int64_t)(async->config.word_bits + 2) * BIT_TICKS <=
        async->scaled)
        score_cell(async);
    for (struct rtty_start start; rtty_frames_next(&async->frames, &start);)
        pass_frame(async, start);
    int64_t rested = rtty_frames_rested(&async->frames) - BIT_TICKS;
    if (rested >= async->measured + RTTY_CELL)
        pass_rest(async, rested);
}

void async_put(struct async *async, const struct fsk_tick *ticks, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        async->ticks[rtty_slot(async->heard++)] = ticks[i];
        if (async->heard % RTTY_CELL == 0)
            take_cell(async);
    }
}

void async_finish(struct async *async)
{
    static const struct fsk_tick silence[RTTY_CELL];
    for (int64_t end = async->heard; async->measured < end;)
        async_put(async, silence, RTTY_CELL);
}

double async_llr(const struct async *async)
{
    return async->rested[rtty_slot(async->scaled - 1)] +
           async->frames.older_scores[rtty_slot(async->frames.scored - 1)];
}

/* A frame read from noise has about twice the noise's power, and one at the limit of copy 8 times.
 * Two clean frames open the squelch. A rest on mark is no evidence, and one without it is against.
 */
float async_evidence(const struct async_segment *segment, float noise)
{
    const float even_contrast = 3.5F, most_per_bit = 2.5F, least_per_bit = -1, per_astray = -15;
    float per_bit =
        logf((segment->on + TINY_POWER) / (MAX(segment->off, noise) + TINY_POWER) / even_contrast);
    return segment->bits * CLAMP(per_bit, least_per_bit, segment->is_frame ? most_per_bit : 0) +
           per_astray * segment->astray;
}
