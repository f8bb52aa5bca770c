#include "modes/rtty/line.h"

#include "dsp/tone_llr.h"

/* Where no derivation is given, a constant here was tuned on simulated 45.45 baud signals at the
 * limit of copy: sent by machine and by hand, on steady, poor and fluttering paths. */

/* The noise and the fading are measured over this many frames; the first guess counts as a few. */
enum { MEMORY_FRAMES = 24, FIRST_GUESS_FRAMES = 4 };
/* A wrong decision must not count for much more than noise does, whose power passes
 * this multiple of its mean once in e^6, or 400, samples. */
static const float LARGEST_NOISE = 6;
/* Twice the variance of an amplitude understates the diffuse power of a deep fade by this. */
static const float FADING_ALLOWANCE = 1.5F;
static const float LEAST_DIFFUSE_SHARE = 0.01F, MOST_DIFFUSE_SHARE = 0.9F;
/* In radians squared. Some senders do not keep their phase at all, and that must cost little: no
 * more than the noise that comes once in 400. */
static const float FIRST_WANDER = 0.5F, LEAST_WANDER = 0.05F, WORST_RUN_LLR = -6;
/* The share of a tone's own tuning error that each frame puts into the shift, so that it has
 * about the same memory as the noise. */
static const double SHIFT_GAIN = 0.04;
/* In radians squared: what keying adds to the variance of a frame's mean turn. */
static const double KEYING_VARIANCE = 0.03;
/* The least that shows a tone at the head of a frame: against the noise, and against its stop. */
static const float LEAST_HEAD = 3, LEAST_HEAD_SHARE = 0.2F;
/* Against the noise: a tone that was as strong as the first cannot fade to the second in one frame,
 * so its carrier has stopped. Each frame without it makes a fade likelier by the third. */
static const float STRONG_TONE = 100, ABSENT_TONE = 6, ABSENCE_DECAY = 0.4F;
/* Frames with less signal than this, against the noise, steer nothing: it is a third of
 * what a signal has at the limit of copy. */
static const float LEAST_STEERING = 4;
/* A space is astray if it is e^3, or 20, times likelier than the mark that should be there. */
static const float ASTRAY_LLR = 3;
/* Each tone is off for about half of a frame's bits, and learns its noise from those. */
enum { OFF_BITS = FRAME_BITS / 2 };

void rtty_line_start(struct rtty_line *line, const struct band *band,
                     const struct rtty_tuning *tuning)
{
    rtty_tones_start(&line->tones, band, tuning);
    line->wander = FIRST_WANDER;
    rtty_frames_start(&line->frames, line->tones.tone[MARK].channel.config.rate_hz / tuning->baud,
                      FRAME_BITS, tuning->stop_bits);
}

static double measured_s(const struct rtty_line *line)
{
    return channel_time_s(&line->tones.tone[MARK].channel,
                          (double)line->measured - line->frames.bit / 2);
}

/* Adds a sample at which one tone should be on. Until it is closed, a segment holds sums. */
static void add_sample(const struct rtty_line *line, struct rtty_segment *segment, size_t slot,
                       int on, float bits)
{
    const struct rtty_tone *tone = &line->tones.tone[on], *other = &line->tones.tone[!on];
    float power = power_of(tone->samples[slot]);
    segment->bits += bits;
    segment->power += bits * power;
    segment->other_power += bits * power_of(other->samples[slot]);
    segment->on += bits * power / tone->noise;
    segment->off += bits * power_of(other->samples[slot]) / other->noise;
    if (on == MARK && other->llr[slot] > MAX(tone->llr[slot], 0) + ASTRAY_LLR)
        segment->astray += bits;
}

static bool is_absent(const struct rtty_line *line, int tone, float power)
{
    float noise = line->tones.tone[tone].noise;
    return line->levels[tone] > STRONG_TONE * noise &&
           power < MAX(ABSENT_TONE * noise, line->levels[tone] / STRONG_TONE);
}

static void close_segment(struct rtty_line *line, struct rtty_segment *segment, int64_t end)
{
    segment->start_s = measured_s(line);
    line->measured = end;
    segment->end_s = measured_s(line);
    segment->power /= segment->bits;
    segment->other_power /= segment->bits;
    segment->on /= segment->bits;
    segment->off /= segment->bits;
    segment->silent = is_absent(line, MARK, segment->power + segment->other_power);
    line->take(line->context, segment);
}

/* Each sample of a rest is judged by the bit that ends with it. */
static void pass_rest(struct rtty_line *line, int64_t end)
{
    struct rtty_segment rest = {0};
    int64_t bit = lround(line->frames.bit);
    for (int64_t sample = line->measured; sample < end; sample++)
        add_sample(line, &rest, rtty_slot(sample + 1 - bit), MARK, 1 / (float)line->frames.bit);
    if (rest.bits > 0)
        close_segment(line, &rest, end);
}

static void learn_path(struct rtty_line *line, const size_t *slots, const int *keyed)
{
    float weight = mean_weight(++line->frame_count + FIRST_GUESS_FRAMES, MEMORY_FRAMES);
    line->unpredicted *= 1 - weight;
    line->predicted *= 1 - weight;
    for (int bit = 0; bit <= FRAME_BITS; bit++) {
        struct rtty_tone *on = &line->tones.tone[keyed[bit]], *off = &line->tones.tone[!keyed[bit]];
        float heard = MIN(power_of(off->samples[slots[bit]]), LARGEST_NOISE * off->noise);
        off->noise += weight / OFF_BITS * (heard + TINY_POWER - off->noise);
        float amplitude = on->cells[slots[bit] / RTTY_CELL].amplitude;
        float miss = magnitude_of(on->samples[slots[bit]]) - amplitude;
        line->unpredicted += 2 * miss * miss - on->noise;
        line->predicted += amplitude * amplitude + on->noise;
    }
    line->tones.diffuse_share = CLAMP(FADING_ALLOWANCE * line->unpredicted / line->predicted,
                                      LEAST_DIFFUSE_SHARE, MOST_DIFFUSE_SHARE);
}

/* A tone that is off tune turns from one bit to the next. */
static void measure_tuning(struct rtty_line *line, const size_t *slots, const int *keyed,
                           double time_s)
{
    float turned[RTTY_TONES] = {0}, powers[RTTY_TONES] = {TINY_POWER, TINY_POWER};
    for (int bit = 1; bit <= FRAME_BITS; bit++) {
        const struct rtty_tone *tone = &line->tones.tone[keyed[bit]];
        float complex rotation = tone->samples[slots[bit]] * conjf(tone->samples[slots[bit - 1]]);
        if (keyed[bit] == keyed[bit - 1]) {
            turned[keyed[bit]] += cimagf(rotation) / tone->noise;
            powers[keyed[bit]] += magnitude_of(rotation) / tone->noise;
        }
    }
    double power = powers[MARK] + powers[SPACE];
    double hz_per_radian = line->tones.tone[MARK].channel.config.rate_hz / line->frames.bit / TAU;
    double radians = (turned[MARK] + turned[SPACE]) / power;
    if (power > LEAST_STEERING)
        afc_correct(line->afc, time_s, radians * hz_per_radian,
                    (2 / power + KEYING_VARIANCE) * hz_per_radian * hz_per_radian);
    double wider = (turned[MARK] - radians * powers[MARK]) / (power + LEAST_STEERING);
    line->tones.tone[MARK].channel.config.freq_hz += SHIFT_GAIN * wider * hz_per_radian;
    line->tones.tone[SPACE].channel.config.freq_hz -= SHIFT_GAIN * wider * hz_per_radian;
}

/* How sharply the phase of a tone should hold from one bit to the next, and how well it did. */
static float phase_sharpness(const struct rtty_tone *tone, size_t first, size_t second,
                             float *cosine)
{
    float one = magnitude_of(tone->samples[first]), other = magnitude_of(tone->samples[second]);
    *cosine =
        crealf(tone->samples[second] * conjf(tone->samples[first])) / (one * other + TINY_POWER);
    float amplitude = MIN(tone->cells[first / RTTY_CELL].amplitude, (one + other) / 2);
    return 2 * amplitude * one * other / (one + other + TINY_POWER) / tone->noise + TINY_POWER;
}

/* What two bits in a row on one tone gain from their phases: von Mises against uniform. */
static float run_llr(const struct rtty_line *line, int tone, size_t first, size_t second)
{
    float cosine, sharpness = phase_sharpness(&line->tones.tone[tone], first, second, &cosine);
    sharpness = 1 / (1 / sharpness + MAX(line->wander, LEAST_WANDER));
    sharpness *= 1 - line->tones.diffuse_share;
    return MAX(sharpness * cosine - log_bessel(sharpness * sharpness), WORST_RUN_LLR);
}

static void learn_wander(struct rtty_line *line, const size_t *slots, const int *keyed)
{
    for (int bit = 1; bit <= FRAME_BITS; bit++) {
        float cosine, sharpness = phase_sharpness(&line->tones.tone[keyed[bit]], slots[bit - 1],
                                                  slots[bit], &cosine);
        if (keyed[bit] == keyed[bit - 1] && sharpness > LEAST_STEERING)
            line->wander += (2 * (1 - cosine) - 1 / sharpness - line->wander) / (2 * MEMORY_FRAMES);
    }
}

/* Which tone a code has on in each bit, from the start to the stop. */
static int keyed_tone(unsigned code, int bit)
{
    return (1U << FRAME_BITS | code << 1) >> bit & 1 ? MARK : SPACE;
}

static void weigh_codes(const struct rtty_line *line, const size_t *slots,
                        struct rtty_segment *frame)
{
    float llr[FRAME_BITS + 1][RTTY_TONES][RTTY_TONES]; /* of each tone, after each tone */
    for (int bit = 1; bit <= FRAME_BITS; bit++)
        for (int tone = 0; tone < RTTY_TONES; tone++) {
            llr[bit][tone][!tone] = line->tones.tone[tone].llr[slots[bit]];
            llr[bit][tone][tone] =
                llr[bit][tone][!tone] + run_llr(line, tone, slots[bit - 1], slots[bit]);
        }
    for (unsigned code = 0; code < BAUDOT_CODES; code++) {
        for (int bit = 1; bit <= FRAME_BITS; bit++)
            frame->misfits[code] -= llr[bit][keyed_tone(code, bit)][keyed_tone(code, bit - 1)];
        frame->code = frame->misfits[code] < frame->misfits[frame->code] ? code : frame->code;
    }
    float least = frame->misfits[frame->code];
    for (unsigned code = 0; code < BAUDOT_CODES; code++)
        frame->misfits[code] -= least;
}

/* Either tone may have faded, but the mark before a frame or the space that starts it must show.
 * Some senders open on a long space, so a frame that is one run of it needs the mark. */
static bool is_headless(const struct rtty_line *line, const size_t *slots,
                        const struct rtty_segment *frame)
{
    const struct rtty_tone *mark = &line->tones.tone[MARK], *space = &line->tones.tone[SPACE];
    size_t before = rtty_slot(frame->start.sample - lround(line->frames.bit));
    float head = power_of(mark->samples[before]) / mark->noise;
    float stop = power_of(mark->samples[slots[FRAME_BITS]]) / mark->noise;
    unsigned spaces = ~frame->code & (BAUDOT_CODES - 1);
    if (spaces & (spaces + 1) || LEAST_HEAD_SHARE * stop < LEAST_HEAD)
        head = MAX(head, power_of(space->samples[slots[0]]) / space->noise);
    return head < MAX(LEAST_HEAD_SHARE * stop, LEAST_HEAD);
}

/* Also learns the levels, by which it tells. */
static bool lacks_a_bit(struct rtty_line *line, const size_t *slots, const int *keyed, bool learns)
{
    float sums[RTTY_TONES] = {0}, counts[RTTY_TONES] = {0};
    bool lacks = false;
    for (int bit = 0; bit <= FRAME_BITS; bit++) {
        float power = power_of(line->tones.tone[keyed[bit]].samples[slots[bit]]);
        lacks |= is_absent(line, keyed[bit], power);
        sums[keyed[bit]] += power;
        counts[keyed[bit]]++;
    }
    for (int tone = 0; tone < RTTY_TONES && learns; tone++)
        line->levels[tone] =
            MAX(lacks ? 0 : sums[tone] / counts[tone], ABSENCE_DECAY * line->levels[tone]);
    return lacks;
}

static void pass_frame(struct rtty_line *line, struct rtty_start start)
{
    struct rtty_segment frame = {.is_frame = true, .start = start};
    size_t slots[FRAME_BITS + 1];
    int keyed[FRAME_BITS + 1];
    for (int bit = 0; bit <= FRAME_BITS; bit++)
        slots[bit] = rtty_slot(start.sample + lround(bit * line->frames.bit));
    weigh_codes(line, slots, &frame);
    for (int bit = 0; bit <= FRAME_BITS; bit++) {
        keyed[bit] = keyed_tone(frame.code, bit);
        add_sample(line, &frame, slots[bit], keyed[bit], 1);
    }
    frame.evenness = INFINITY;
    for (int bit = 0; bit <= FRAME_BITS; bit++)
        frame.evenness =
            MIN(frame.evenness, power_of(line->tones.tone[keyed[bit]].samples[slots[bit]]) *
                                    (FRAME_BITS + 1) / (frame.power + TINY_POWER));
    frame.incomplete =
        lacks_a_bit(line, slots, keyed, frame.on > (FRAME_BITS + 1) * LEAST_STEERING);
    frame.incomplete |= is_headless(line, slots, &frame);
    close_segment(line, &frame, start.sample + lround((FRAME_BITS + 1) * line->frames.bit));
    if (frame.on < LEAST_STEERING || (frame.incomplete && !start.regular))
        return;
    learn_path(line, slots, keyed);
    learn_wander(line, slots, keyed);
    if (line->afc && frame.on > LEAST_STEERING * frame.off)
        measure_tuning(line, slots, keyed, (frame.start_s + frame.end_s) / 2);
}

static void put_cell(struct rtty_line *line, const float complex *mark, const float complex *space)
{
    rtty_tones_put(&line->tones, mark, space);
    rtty_frames_put(&line->frames, &line->tones);
    struct rtty_start start;
    while (rtty_frames_next(&line->frames, &start)) {
        pass_rest(line, start.sample);
        pass_frame(line, start);
    }
    int64_t rested = rtty_frames_rested(&line->frames);
    if (rested >= line->measured + RTTY_CELL)
        pass_rest(line, rested);
}

void rtty_line_step(struct rtty_line *line)
{
    float complex samples[RTTY_TONES][CHANNEL_MAX_SAMPLES];
    size_t count = channel_read(&line->tones.tone[MARK].channel, samples[MARK]);
    channel_read(&line->tones.tone[SPACE].channel, samples[SPACE]);
    for (size_t i = 0; i < count; i += RTTY_CELL)
        put_cell(line, samples[MARK] + i, samples[SPACE] + i);
}

void rtty_line_finish(struct rtty_line *line)
{
    static const float complex silence[RTTY_CELL];
    for (int64_t end = line->tones.heard; line->measured < end;)
        put_cell(line, silence, silence);
}
