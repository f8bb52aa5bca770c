#include "scan/verdict.h"

#include "scan/stand_in.h"

/* A sound is no clutter until it has had time to show what it is. */
enum { SHOWING_BLOCKS = 16 };
/* A new peak gets this long to be named before much weaker ones, which may be its own spurs. */
enum { NAMING_BLOCKS = 20 };
/* A peak outside the range is worth a mention from this height over the noise. */
static const float OUTSIDER_HEIGHT = 4;
/* From this height over the noise, a sound that has no name can have spurs that show. Its keying is
 * taken from so wide a channel. */
static const float BYSTANDER_HEIGHT = 200;
static const double UNNAMED_WIDTH_HZ = 80;

static bool is_curious(const struct survey_config *config)
{
    const struct explanation_sink *sink = &config->scanner->explanations;
    return sink->take && !(sink->until_found && *config->context->last_id > 0);
}

static void explain(struct sector *sector, const struct candidate *candidate, bool copied)
{
    struct explanation explanation = {.kind = candidate->is_spur ? SOUND_SPUR : SOUND_UNKNOWN,
                                      .copied = copied,
                                      .ruling = &candidate->ruling};
    if (winner_is_wanted(&candidate->ruling) && !copied)
        return; /* it is being copied already, or soon will be */
    if (is_curious(sector->config))
        explain_sighting(&sector->sounds, &sector->config->scanner->explanations,
                         &candidate->sighting, explanation);
}

static bool start_track(struct sector *sector, const struct candidate *candidate,
                        struct failure *failure)
{
    struct occupants *occupants = sector->config->occupants;
    if (!sector->track && !(sector->track = sector_make_track(sector, candidate, failure)))
        return false;
    explain(sector, candidate, true);
    if (occupants_yielding(occupants))
        occupants_drop(occupants, 0);
    struct track *track = take_stand_in(occupants, &winning_claim(&candidate->ruling)->lock.report);
    if (track)
        track_discard(sector->track);
    else
        track = sector->track;
    sector->track = NULL;
    occupants->tracks[occupants->count++] = track;
    if (!track_advance(track))
        occupants_drop(occupants, occupants->count - 1);
    return true;
}

static double off_dial_hz(const struct sector *sector, const struct candidate *candidate)
{
    return fabs(winning_claim(&candidate->ruling)->lock.report.freq_hz -
                sector->config->scanner->freq_hz);
}

static void keep_if_nearest(struct sector *sector)
{
    struct candidate *candidate = sector->candidate;
    if (!sector->nearest ||
        off_dial_hz(sector, candidate) < off_dial_hz(sector, sector->nearest) - BAND_BIN_HZ) {
        sector->nearest = candidate;
        sector->candidate = &sector->both[candidate == sector->both];
    }
}

static void note_bystander(const struct sector *sector)
{
    const struct peak *peak = &sector->peaks[sector->next];
    const struct claim *winner = winning_claim(&sector->candidate->ruling);
    struct signal_report report = blank_report(NULL, peak->freq_hz);
    report.width_hz = UNNAMED_WIDTH_HZ;
    if (winner && !winner->wanted)
        report = winner->lock.report;
    else if (sector->candidate->is_spur || peak->density < BYSTANDER_HEIGHT * peak->noise_density)
        return;
    occupants_note(sector->config->occupants, sector->index, &report, peak->freq_hz,
                   sector->config->context->input_s);
}

static void heed_fresh_tracks(struct sector *sector, size_t fresh)
{
    const struct occupants *occupants = sector->config->occupants;
    for (size_t i = occupants->count - fresh;
         i < occupants->count && sector_can_copy(sector, sector->candidate); i++)
        reconsider(sector->candidate, &occupants->tracks[i]->report);
}

static void learn_from_ruling(struct sector *sector)
{
    const struct candidate *candidate = sector->candidate;
    if (is_clutter(&candidate->ruling) && !sighting_is_young(&candidate->sighting, SHOWING_BLOCKS))
        sector->examiner.clutter++;
    if (!winner_is_wanted(&candidate->ruling))
        refusals_note(&sector->examiner.refusals, &sector->peaks[sector->next],
                      &candidate->sighting);
}

enum verdict act_on_peak(struct sector *sector, size_t fresh, struct failure *failure)
{
    const struct candidate *candidate = sector->candidate;
    bool dial = has_dial(sector->config->scanner);
    if (sector->outcome != JUDGED)
        return dial ? VERDICT_SETTLED : VERDICT_AWAITED;
    heed_fresh_tracks(sector, fresh);
    learn_from_ruling(sector);
    if (!sector_can_copy(sector, candidate)) {
        int64_t age = band_end(candidate->sighting.band) - candidate->sighting.first_block;
        note_bystander(sector);
        explain(sector, candidate, false);
        return !dial && age < NAMING_BLOCKS ? VERDICT_AWAITED : VERDICT_SETTLED;
    }
    if (dial)
        keep_if_nearest(sector);
    else if (!start_track(sector, candidate, failure))
        return VERDICT_FAILED;
    return VERDICT_SETTLED;
}

bool start_nearest(struct sector *sector, struct failure *failure)
{
    return !sector->nearest || start_track(sector, sector->nearest, failure);
}

void explain_outsider(struct sector *sector)
{
    const struct survey_config *config = sector->config;
    if (!is_curious(config))
        return;
    struct peak peaks[MAX_PEAKS];
    struct sighting sighting = {.band = config->context->band};
    set_limits(&sector->examiner, &sighting);
    struct stretch all = {sector->spectrum.low_hz, sector->spectrum.high_hz};
    if (!find_peaks(&sector->spectrum, all, all, peaks) ||
        (peaks[0].freq_hz >= sighting.lowest_hz && peaks[0].freq_hz <= sighting.highest_hz) ||
        peaks[0].density < OUTSIDER_HEIGHT * peaks[0].noise_density ||
        occupants_hold(config->occupants, NULL, peaks[0].freq_hz) || !sight_peak(peaks, &sighting))
        return;
    explain_sighting(&sector->sounds, &config->scanner->explanations, &sighting,
                     (struct explanation){.kind = SOUND_OUTSIDE});
}
