#include "modes/rtty/identify.h"

#include "modes/rtty/partner.h"

#include <stdlib.h>

/* 45 baud is within the rate error that 45.45 bears. Costs are in nepers. */
static const struct {
    double baud, cost;
} rates[] = {{45.45, 0}, {50, 12}, {75, 12}, {100, 12}};
static const double REVERSE_COST = 2;
/* Any bit explains a little by chance, so a faster rate must explain this much more for each. */
static const double BIT_COST = 1;
/* Misfits are judged as if a signal were no more than this far above the noise in 1 Hz. */
static const double CLEANEST_HZ = 1000;
/* Idle fits several settings, so a young signal must go on a while, and the winner lead by this. */
enum { FEWEST_BLOCKS = 14, FEWEST_FRAMES = 5 };
static const double DECISIVE = 25;

/* With the right settings, no more than this share of the bits break the framing. */
static const float MOST_ASTRAY = 0.025F;
/* Fast Morse and Hell fit frames too, so a lone tone must give a long and regular run. */
enum { LONE_TONE_FRAMES = 12 };
static const float LONE_TONE_REGULARITY = 0.7F;
/* A much weaker partner may be only a sideband, and counts as none. */
static const float LEAST_BALANCE = 0.35F;
/* In noise, the stronger tone has about four times the power of the weaker. */
static const float EVEN_CONTRAST = 4.5F;
static const float MOST_EVIDENCE = 14, LEAST_EVIDENCE = -8, ASTRAY_EVIDENCE = -15;
/* The receiver starts this long before the sighting. */
enum { LEAD_IN_BLOCKS = 12 };

float rtty_evidence(const struct rtty_stretch *stretch)
{
    float evidence =
        stretch->bits * logf((stretch->on + TINY_POWER) / MAX(stretch->off, 1) / EVEN_CONTRAST);
    evidence = stretch->is_frame ? MIN(evidence, MOST_EVIDENCE) : MIN(evidence / 4, 0);
    return MAX(evidence, LEAST_EVIDENCE * stretch->bits / (FRAME_BITS + 1)) +
           ASTRAY_EVIDENCE * stretch->astray;
}

struct trial {
    struct rtty_tuning tuning;
    double energy, cost; /* by which the tones that should be on exceed the others; of its frames */
    double end_s;
    float evidence, best_evidence, bits, astray;
    float balance; /* the weaker tone's amplitude over the stronger's */
    int frames, regular_frames;
    double score;
};

static void judge(void *context, const struct rtty_stretch *stretch)
{
    struct trial *trial = context;
    float evidence = rtty_evidence(stretch);
    trial->energy += (stretch->power - stretch->other_power) * (stretch->end_s - stretch->start_s);
    trial->evidence = MAX(trial->evidence + evidence, 0);
    trial->best_evidence = MAX(trial->best_evidence, trial->evidence);
    if (stretch->end_s > trial->end_s) /* a frame is cut short there */
        return;
    trial->astray += stretch->astray;
    if (!stretch->is_frame)
        return;

    trial->cost += stretch->start.cost + baudot_cost(stretch->code, SHIFT_LETTERS);
    trial->bits += stretch->bits;
    trial->frames++;
    trial->regular_frames += stretch->start.regular;
}

static bool run_trial(const struct sighting *sighting, struct trial *trial, struct failure *failure)
{
    struct rtty_line *line = allocate(1, sizeof *line, failure);
    if (!line)
        return false;
    line->take = judge;
    line->context = trial;
    line->hold_frequency = true;
    trial->end_s = ((double)sighting->end_block - 0.5) * BAND_STEP_S - FRAME_BITS / rates[0].baud;
    bool started = rtty_line_start(line, sighting->band, &trial->tuning, failure);
    while (started && line->tones.tone[MARK].tap.next_block < sighting->end_block)
        rtty_line_step(line);
    float mark = line->tones.tone[MARK].mean_amplitude,
          space = line->tones.tone[SPACE].mean_amplitude;
    trial->balance = MIN(mark, space) / (MAX(mark, space) + TINY_POWER);
    if (started)
        rtty_line_finish(line);
    free(line);
    return started;
}

/* One trial for each rate and polarity that the user has left open. */
static size_t list_trials(const struct sighting *sighting, const struct receiver_config *config,
                          const struct tone_pair *pair, struct trial *trials)
{
    double low_hz = MIN(pair->seen_hz, pair->other_hz),
           high_hz = MAX(pair->seen_hz, pair->other_hz);
    size_t count = 0;
    for (size_t rate = 0; rate < (config->rtty.baud > 0 ? 1 : COUNT_OF(rates)); rate++)
        for (int sense = SENSE_NORMAL; sense <= SENSE_REVERSE; sense++) {
            bool reverse = sense == SENSE_REVERSE;
            if (config->sense != SENSE_UNKNOWN && config->sense != sense)
                continue;
            trials[count++] = (struct trial){
                .tuning = {.freq_hz = {reverse ? low_hz : high_hz, reverse ? high_hz : low_hz},
                           .baud = config->rtty.baud > 0 ? config->rtty.baud : rates[rate].baud,
                           .stop_bits = config->rtty.stop_bits,
                           .noise_density = sighting->noise_density,
                           .first_block = sighting_latest(sighting, RTTY_TRIAL_BLOCKS)},
                .cost = rates[rate].cost + reverse * REVERSE_COST};
        }
    return count;
}

/* Returns the best, and how far it leads. */
static const struct trial *rank_trials(struct trial *trials, size_t count, double length_s,
                                       double *lead)
{
    double energy = 0, noise = trials[0].tuning.noise_density;
    for (size_t i = 0; i < count; i++)
        energy = MAX(energy, trials[i].energy);
    const struct trial *best = trials;
    for (struct trial *trial = trials; trial < trials + count; trial++) {
        double bits = length_s * trial->tuning.baud;
        trial->score = trial->energy / (noise + energy / length_s / CLEANEST_HZ) - bits * BIT_COST -
                       trial->cost;
        best = trial->score > best->score ? trial : best;
    }
    *lead = INFINITY;
    for (const struct trial *trial = trials; trial < trials + count; trial++)
        if (trial != best)
            *lead = MIN(*lead, best->score - trial->score);
    return best;
}

static bool is_rtty(const struct trial *trial, const struct tone_pair *pair)
{
    return trial->best_evidence >= SQUELCH_OPENING_EVIDENCE &&
           trial->astray <= MOST_ASTRAY * trial->bits &&
           ((pair->kind == PAIR_FOUND && trial->balance > LEAST_BALANCE) ||
            (trial->frames >= LONE_TONE_FRAMES &&
             (float)trial->regular_frames >= LONE_TONE_REGULARITY * (float)trial->frames));
}

static void make_lock(const struct sighting *sighting, const struct rtty_tuning *tuning,
                      struct lock *lock)
{
    double mark_hz = tuning->freq_hz[MARK], space_hz = tuning->freq_hz[SPACE];
    *lock = (struct lock){.report = blank_report(mode_named("rtty"), (mark_hz + space_hz) / 2),
                          .evidence = 1,
                          .first_block = sighting_lead_in(sighting, LEAD_IN_BLOCKS),
                          .noise_density = sighting->noise_density};
    lock->report.baud = tuning->baud;
    lock->report.shift_hz = fabs(mark_hz - space_hz);
    lock->report.width_hz = MAX(3 * tuning->baud, MIN(lock->report.shift_hz, 4 * tuning->baud));
    lock->report.sense = mark_hz > space_hz ? SENSE_NORMAL : SENSE_REVERSE;
}

bool rtty_identify(const struct sighting *sighting, const struct receiver_config *config,
                   struct lock *lock, struct failure *failure)
{
    struct trial trials[2 * COUNT_OF(rates)] = {0};
    double half_hz =
        (config->rtty.shift_hz > 0 ? config->rtty.shift_hz : (double)RTTY_USUAL_SHIFT_HZ) / 2;
    struct tone_pair pair = {PAIR_NONE, sighting->peak_hz + half_hz, sighting->peak_hz - half_hz};
    if (sighting->forced) {
        list_trials(sighting, config, &pair, trials);
        make_lock(sighting, &trials[0].tuning, lock);
        return true;
    }
    lock->pending = sighting_is_young(sighting, FEWEST_BLOCKS);
    if (lock->pending)
        return true;
    if (!find_partner(sighting, config->rtty.shift_hz, &pair, failure))
        return false;
    double centre_hz = (pair.seen_hz + pair.other_hz) / 2, lead;
    if (pair.kind == PAIR_NONE || centre_hz < sighting->lowest_hz ||
        centre_hz > sighting->highest_hz)
        return true;

    size_t count = list_trials(sighting, config, &pair, trials);
    for (size_t i = 0; i < count; i++)
        if (!run_trial(sighting, &trials[i], failure))
            return false;
    int64_t blocks = sighting->end_block - trials[0].tuning.first_block;
    const struct trial *best = rank_trials(trials, count, (double)blocks * BAND_STEP_S, &lead);
    lock->pending = is_rtty(best, &pair);
    if (lock->pending && (sighting->over || (best->frames >= FEWEST_FRAMES &&
                                             (lead > DECISIVE || blocks == RTTY_TRIAL_BLOCKS))))
        make_lock(sighting, &best->tuning, lock);
    return true;
}
