#include "scan/examiner.h"

#include "scan/spurs.h"

/* A sound is not judged before it has lasted the first time, and after the second only in a
 * thorough look. */
enum { FEWEST_BLOCKS = 7, YOUNG_BLOCKS = 40 };
/* A signal is taken to move if it fits this well, against how it fits standing still. */
static const float MOVING_FIT = 0.96F;
/* For this long, a signal that drifted off the dial and faded is looked for where it was. */
static const double DIAL_MEMORY_S = 20;

/* Returns false if the peak is no new signal. */
static bool sight_new_peak(const struct examiner *examiner, const struct peak *peak,
                           struct sighting *sighting)
{
    const struct track *yielding = occupants_yielding(examiner->occupants);
    sighting->earliest_block =
        occupants_first_new_block(examiner->occupants, sighting->course, peak->freq_hz);
    if (!sight_peak(peak, sighting))
        return false;
    sighting->over |= examiner->finishing;
    if (!yielding)
        return true;
    int64_t quiet_block = (int64_t)(yielding->squelch.proven_s / BAND_STEP_S);
    sighting->earliest_block =
        MAX(sighting->earliest_block, MIN(quiet_block, sighting->first_block));
    return sighting->first_block >= quiet_block - LOOK_BLOCKS;
}

void set_limits(const struct examiner *examiner, struct sighting *sighting)
{
    const struct scanner_config *config = examiner->config;
    const double slack_hz = BAND_BIN_HZ / 2;
    bool dial = has_dial(config);
    sighting->lowest_hz = (dial ? config->freq_hz - config->search_hz : config->from_hz) - slack_hz;
    sighting->highest_hz = (dial ? config->freq_hz + config->search_hz : config->to_hz) + slack_hz;
    const struct past_signal *last = occupants_past(examiner->occupants, 0);
    if (dial && last && examiner->context->input_s < last->until_s + DIAL_MEMORY_S) {
        sighting->lowest_hz = MIN(sighting->lowest_hz, last->report.freq_hz - 2 * BAND_BIN_HZ);
        sighting->highest_hz = MAX(sighting->highest_hz, last->report.freq_hz + 2 * BAND_BIN_HZ);
    }
}

bool judge_candidate(const struct examiner *examiner, struct candidate *candidate,
                     struct failure *failure)
{
    const struct sighting *sighting = &candidate->sighting;
    struct judge judge = {&examiner->config->rx,
                          judge_prior(examiner->clutter, examiner->alone && sighting->over,
                                      examiner->context->input_s)};
    candidate->ruling = (struct ruling){.winner = NO_WINNER};
    if (!sighting->forced)
        occupants_explain(examiner->occupants, sighting, &candidate->is_spur);
    return candidate->is_spur || judge_sighting(&judge, sighting, &candidate->ruling, failure);
}

void reconsider(struct candidate *candidate, const struct signal_report *stronger)
{
    check_spur(&candidate->sighting, stronger, &candidate->is_spur);
    if (candidate->is_spur)
        candidate->ruling = (struct ruling){.winner = NO_WINNER};
}

static enum outcome sight(const struct examiner *examiner, const struct peak *peak,
                          struct sighting *sighting)
{
    if (!sight_new_peak(examiner, peak, sighting))
        return PASSED_OVER;
    if (sighting_is_young(sighting, FEWEST_BLOCKS))
        return TOO_YOUNG;
    if (sighting->end_block - sighting->first_block < refusals_least_blocks(&examiner->refusals))
        return sighting->over ? PASSED_OVER : TOO_YOUNG;
    if (!examiner->finishing && refusals_hold(&examiner->refusals, sighting))
        return PASSED_OVER;
    bool young = band_end(sighting->band) - sighting->first_block <= YOUNG_BLOCKS;
    return examiner->thorough || sighting->over || young ? JUDGED : PASSED_OVER;
}

/* How well the winner fits, by which two views of one peak are compared; 0 if there is none. */
static float fit_of(const struct ruling *ruling)
{
    const struct claim *winner = winning_claim(ruling);
    return winner ? winner->lock.score.against[ALTERNATIVE_NOISE] : 0;
}

/* A course that was traced with no mode in mind may hop among the tones of a wide signal. So a
 * claim on it must hold on the course that the claimant's own AFC finds. */
static bool judge_again(const struct examiner *examiner, struct candidate *candidate,
                        struct trace *trace, struct failure *failure)
{
    const struct claim *winner = winning_claim(&candidate->ruling);
    if (!winner)
        return true;
    trace_again(examiner->context->band, &winner->lock, trace);
    struct sighting *sighting = &candidate->sighting;
    candidate->ruling.winner = NO_WINNER;
    if (!sight_new_peak(examiner, &trace->peak, sighting) ||
        sighting->end_block - sighting->first_block < FEWEST_BLOCKS)
        return true;
    return judge_candidate(examiner, candidate, failure);
}

bool examine(const struct examiner *examiner, const struct peak *peak, struct candidate *candidate,
             enum outcome *outcome, struct failure *failure)
{
    struct band *band = examiner->context->band;
    const struct trace *trace = &candidate->trace;
    *outcome = PASSED_OVER;
    if (occupants_hold(examiner->occupants, NULL, peak->freq_hz) ||
        (!examiner->finishing && refusals_defer(&examiner->refusals, peak, band_end(band))))
        return true;
    bool moves = !examiner->config->rx.hold_frequency &&
                 trace_peak(band, peak, &candidate->trace) &&
                 !occupants_hold(examiner->occupants, &trace->course, trace->peak.freq_hz);
    bool surely = moves && trace->is_sharper;
    for (int view = 0; view < (moves ? 2 : 1); view++) {
        bool follows = view == !surely;
        struct candidate other = {
            .sighting = {.band = band, .course = follows ? &trace->course : NULL}};
        set_limits(examiner, &other.sighting);
        enum outcome seen = sight(examiner, follows ? &trace->peak : peak, &other.sighting);
        if (view == 0 && seen != JUDGED && (!surely || seen == TOO_YOUNG)) {
            *outcome = seen;
            break;
        }
        if (seen != JUDGED)
            continue;
        if (!judge_candidate(examiner, &other, failure) ||
            (follows && !judge_again(examiner, &other, &candidate->trace, failure)))
            return false;
        if (*outcome != JUDGED || fit_of(&other.ruling) > (follows ? MOVING_FIT : 1 / MOVING_FIT) *
                                                              fit_of(&candidate->ruling)) {
            candidate->sighting = other.sighting;
            candidate->ruling = other.ruling;
            candidate->is_spur = other.is_spur;
        }
        *outcome = JUDGED;
        if (other.is_spur)
            break;
    }
    return true;
}
