#include "modes/rtty/eye.h"

#include "modes/rtty/discriminator.h"
#include "modes/rtty/partner.h"

enum { SPAN_BITS = 8, SPAN_TICKS = SPAN_BITS * BIT_TICKS };
/* The best timing gives noise a contrast of about 4, and a signal at the limit of copy has 8. */
static const float EVEN_CONTRAST = 5.5F;
/* The sum of its logs, which a few seconds of noise seldom reach. */
static const float OPEN_SUM = 2;
/* Twist and selective fading leave the weaker tone at least this share of the other's amplitude. */
static const float LEAST_BALANCE = 0.3F;
/* A peak is sighted a little after its signal began. */
enum { EARLY_BLOCKS = 4 };
/* The tones are corrected until they move by less than this share of the rate. */
static const double SETTLED = 0.01;
enum { MOST_ROUNDS = 3 };
/* A buzz repeats within a frame, or within a cycle of the mains. So many bits show it. */
static const double BUZZ_BITS = 9, BUZZ_S = 0.021;
enum { BUZZ_SAMPLES = 800, BUZZ_STRIDE = 2 };
/* Timing error and soft edges leave this share of a real signal's power in the residue. */
static const float OWN_RESIDUE = 0.025F;
/* Multipath and a neighbour may raise the residue this many times. */
static const float MOST_EXCESS = 4.5F;
/* Beyond the noise, the tones' lobes hold the signal's own power, and at most this much again. */
static const float MOST_UNEXPLAINED = 1;

struct sums {
    float on[RTTY_TONES], counts[RTTY_TONES], off;
    float complex turns[RTTY_TONES];
};

static int stronger_tone(const struct fsk_tick *tick)
{
    return power_of(tick->tone[MARK]) > power_of(tick->tone[SPACE]) ? MARK : SPACE;
}

static void add_span(const struct fsk_tick *ticks, float crosstalk, struct sums *sums)
{
    float powers[BIT_TICKS] = {0};
    size_t best = 0;
    for (size_t i = 0; i < SPAN_TICKS; i++)
        powers[i % BIT_TICKS] += MAX(power_of(ticks[i].tone[MARK]), power_of(ticks[i].tone[SPACE]));
    for (size_t i = 1; i < BIT_TICKS; i++)
        best = powers[i] > powers[best] ? i : best;
    for (size_t i = best; i < SPAN_TICKS; i += BIT_TICKS) {
        int tone = stronger_tone(&ticks[i]);
        sums->on[tone] += power_of(ticks[i].tone[tone]);
        sums->counts[tone]++;
        sums->off += fsk_residue(&ticks[i], tone, crosstalk);
        if (i > best && stronger_tone(&ticks[i - BIT_TICKS]) == tone)
            sums->turns[tone] += ticks[i].tone[tone] * conjf(ticks[i - BIT_TICKS].tone[tone]);
    }
}

static float balance_of(const struct sums *sums)
{
    return sqrtf((sums->on[MARK] / MAX(sums->counts[MARK], 1) + TINY_POWER) /
                 (sums->on[SPACE] / MAX(sums->counts[SPACE], 1) + TINY_POWER));
}

/* The log of its contrast against an even one. A rest says nothing for the signal. */
static float weigh_span(const struct fsk_tick *ticks, float crosstalk, bool *is_keyed)
{
    struct sums sums = {0};
    add_span(ticks, crosstalk, &sums);
    float balance = balance_of(&sums);
    float weight = logf((sums.on[MARK] + sums.on[SPACE] + TINY_POWER) / (sums.off + TINY_POWER) /
                        EVEN_CONTRAST);
    bool has_both = MIN(balance, 1 / balance) > LEAST_BALANCE;
    *is_keyed = has_both && weight > -1; /* less than that is an edge of the signal */
    return has_both ? weight : MIN(weight, 0);
}

static void find_opening(struct eye *eye, struct sums *sums)
{
    float crosstalk = fsk_crosstalk(&eye->tuning), sum = 0, most = 0;
    bool is_keyed[EYE_TICKS / SPAN_TICKS];
    eye->first = eye->end = 0;
    for (size_t at = 0, first = 0; at + SPAN_TICKS <= eye->count; at += SPAN_TICKS) {
        first = sum > 0 ? first : at;
        float weight = weigh_span(eye->ticks + at, crosstalk, &is_keyed[at / SPAN_TICKS]);
        sum = MAX(sum + weight, 0);
        if (sum > most) {
            most = sum;
            eye->first = first;
            eye->end = at + SPAN_TICKS;
        }
    }
    int keyed = 0, most_keyed = 0;
    eye->busiest = eye->first;
    for (size_t at = eye->first; at < eye->end; at += SPAN_TICKS) {
        bool slides = at >= eye->first + GLANCE_TICKS;
        if (is_keyed[at / SPAN_TICKS])
            add_span(eye->ticks + at, crosstalk, sums);
        keyed += is_keyed[at / SPAN_TICKS] - (slides && is_keyed[(at - GLANCE_TICKS) / SPAN_TICKS]);
        if (slides && keyed > most_keyed)
            eye->busiest = at + SPAN_TICKS - GLANCE_TICKS;
        most_keyed = MAX(most_keyed, keyed);
    }
    float bits = MAX(sums->counts[MARK] + sums->counts[SPACE], 1);
    eye->is_open = most > OPEN_SUM;
    eye->on = (sums->on[MARK] + sums->on[SPACE]) / bits;
    eye->off = sums->off / bits;
}

static void listen(const struct sighting *sighting, struct eye *eye)
{
    double block_ticks = ceil(eye->tuning.baud * BIT_TICKS * BAND_STEP_S);
    int64_t blocks =
        MIN((int64_t)((EYE_TICKS - MOST_BLOCK_TICKS) / block_ticks), RTTY_TRIAL_BLOCKS);
    int64_t first = MAX(sighting_lead_in(sighting, EARLY_BLOCKS), sighting->end_block - blocks);
    struct fsk_ticks ticks;
    fsk_ticks_start(&ticks, sighting->band, &eye->tuning, sighting->course, first);
    for (eye->count = 0; ticks.channels[MARK].next_block < sighting->end_block;)
        eye->count += fsk_ticks_read(&ticks, eye->ticks + eye->count);
}

static void settle_tuning(const struct sighting *sighting, const struct fsk_tuning *tuning,
                          struct eye *eye)
{
    eye->tuning = *tuning;
    for (int round = 1;; round++) {
        listen(sighting, eye);
        struct sums sums = {0};
        find_opening(eye, &sums);
        if (!eye->is_open || round == MOST_ROUNDS)
            return;
        struct fsk_tuning better = eye->tuning;
        double moved = fabsf(logf(balance_of(&sums))) / 20; /* so 2 dB of twist unsettles it */
        better.balance *= balance_of(&sums);
        for (int tone = 0; tone < RTTY_TONES; tone++) {
            double turns = sums.turns[tone] == 0
                               ? 0
                               : turns_of(sums.turns[tone] * fsk_turn(&eye->tuning, tone, -1));
            better.freq_hz[tone] += turns * tuning->baud;
            moved = MAX(moved, fabs(turns));
        }
        eye->is_open = fsk_shift_hz(&better) > LEAST_INDEX * tuning->baud &&
                       MIN(better.balance, 1 / better.balance) > LEAST_BALANCE;
        if (moved < SETTLED || !eye->is_open)
            return;
        eye->tuning = better;
    }
}

static float repeating_share(const struct eye *eye)
{
    float complex leads[BUZZ_SAMPLES], mean = 0;
    size_t count = MIN((eye->end - eye->first) / BUZZ_STRIDE, BUZZ_SAMPLES),
           bit = BIT_TICKS / BUZZ_STRIDE;
    for (size_t i = 0; i < count; i++) {
        const struct fsk_tick *tick = &eye->ticks[eye->first + BUZZ_STRIDE * i];
        leads[i] = magnitude_of(tick->tone[MARK]) - magnitude_of(tick->tone[SPACE]);
        mean += leads[i] / (float)count;
    }
    for (size_t i = 0; i < count; i++)
        leads[i] -= mean;
    return periodic_share(leads, count, 2 * bit,
                          (size_t)(MAX(BUZZ_BITS, BUZZ_S * eye->tuning.baud) * (double)bit));
}

/* The power in the lobes that is neither the tones nor noise like the residue. */
static double unexplained_power(const struct sighting *sighting, const struct eye *eye)
{
    const struct fsk_tuning *tuning = &eye->tuning;
    double radius_hz = (tuning->baud + MIN(fsk_shift_hz(tuning) / 2, tuning->baud)) / 2, power = 0;
    for (int side = -1; side <= 1; side += 2) {
        double at_hz =
            fsk_centre_hz(tuning) + side * (fsk_shift_hz(tuning) / 2 + tuning->baud - radius_hz);
        power += 2 * radius_hz *
                 (density_near(spectrum_of(&sighting->spectrum), at_hz, radius_hz) -
                  eye->off / tuning->baud);
    }
    return power - (eye->on - eye->off);
}

void look_at_eye(const struct sighting *sighting, const struct fsk_tuning *tuning, struct eye *eye)
{
    settle_tuning(sighting, tuning, eye);
    eye->is_open = eye->is_open && unexplained_power(sighting, eye) < MOST_UNEXPLAINED * eye->on;
    if (!eye->is_open)
        return;
    float noise = MAX(sighting->noise_density, spectrum_floor(sighting)) * (float)tuning->baud;
    eye->repeating = repeating_share(eye);
    eye->excess = eye->off / (noise + OWN_RESIDUE * eye->on + TINY_POWER);
    eye->is_open = eye->excess < MOST_EXCESS;
}
