#include "scan/survey.h"

#include "scan/stand_in.h"

#include <stdlib.h>

/* Every look in so many blocks is a thorough one. */
enum { OLD_LOOK_BLOCKS = 16 };
/* A sound is no clutter until it has had time to show what it is. */
enum { SHOWING_BLOCKS = 16 };
/* A new peak gets this long to be named before much weaker ones, which may be its own spurs. */
enum { NAMING_BLOCKS = 20 };
static const float PRECEDENCE = 0.01F;
/* A peak outside the range is worth a mention from this height over the noise. */
static const float OUTSIDER_HEIGHT = 4;
/* Peaks with less than this share of another's density may be its sidebands, and leave it alone. */
static const float ALONE_SHARE = 0.2F;
static const double CLUTTER_MEMORY_S = 30;
/* From this height over the noise, a sound that has no name can have spurs that show. Its keying is
 * taken from so wide a channel. */
static const float BYSTANDER_HEIGHT = 200;
static const double UNNAMED_WIDTH_HZ = 80;
/* Half of what a mean spectrum holds. */
static const double SECTOR_HZ = 2000;

struct sector {
    struct examiner examiner;
    struct band_spectrum spectrum;
    struct peak peaks[MAX_PEAKS]; /* its own, strongest first */
    const struct slot_decoder *suspects[MAX_PEAKS];
    size_t count, next;    /* and which is in hand */
    float awaited_density; /* of the strongest peak nearby that is too young to have been named */
    struct candidate both[2], *candidate,
        *nearest; /* the one in hand; the best so far for a dial */
    enum outcome outcome;
    struct track *track; /* made ahead for the candidate, or NULL */
    bool failed;
    struct failure failure;
};

struct survey {
    struct survey_config config;
    struct sounds *sounds;
    struct sighting limits;
    const struct peak *strongest; /* of this look, or NULL */
    bool strongest_is_alone;
    size_t count, busy_count;
    struct sector *sectors, **busy; /* those with a peak in hand */
};

size_t sector_count(const struct scanner_config *config)
{
    if (config->band.high_hz - config->band.low_hz < BAND_SPECTRUM_BINS * BAND_BIN_HZ ||
        has_dial(config))
        return 1;
    return (size_t)ceil((config->to_hz - config->from_hz) / SECTOR_HZ);
}

struct survey *survey_create(const struct survey_config *config, struct failure *failure)
{
    struct survey *survey = allocate(1, sizeof *survey, failure);
    if (!survey)
        return NULL;
    *survey = (struct survey){.config = *config, .count = sector_count(config->scanner)};
    if (!(survey->sectors = allocate(survey->count, sizeof(struct sector), failure)) ||
        !(survey->busy = allocate(survey->count, sizeof(struct sector *), failure)) ||
        !(survey->sounds = allocate(survey->count, sizeof(struct sounds), failure))) {
        survey_destroy(survey);
        return NULL;
    }
    for (size_t i = 0; i < survey->count; i++)
        survey->sectors[i].examiner = (struct examiner){
            .config = config->scanner, .context = config->context, .occupants = config->occupants};
    return survey;
}

void survey_destroy(struct survey *survey)
{
    if (!survey)
        return;
    for (size_t i = 0; survey->sectors && i < survey->count; i++)
        track_discard(survey->sectors[i].track);
    free(survey->sectors);
    free(survey->busy);
    free(survey->sounds);
    free(survey);
}

static bool is_curious(const struct survey *survey)
{
    const struct explanation_sink *sink = &survey->config.scanner->explanations;
    return sink->take && !(sink->until_found && *survey->config.context->last_id > 0);
}

static void explain(struct survey *survey, const struct sector *sector,
                    const struct candidate *candidate, bool copied)
{
    struct explanation explanation = {.kind = candidate->is_spur ? SOUND_SPUR : SOUND_UNKNOWN,
                                      .copied = copied,
                                      .ruling = &candidate->ruling};
    if (winner_is_wanted(&candidate->ruling) && !copied)
        return; /* it is being copied already, or soon will be */
    if (is_curious(survey))
        explain_sighting(&survey->sounds[sector - survey->sectors],
                         &survey->config.scanner->explanations, &candidate->sighting, explanation);
}

/* Whether a receiver can start on the winner. */
static bool is_usable(const struct survey *survey, const struct candidate *candidate)
{
    const struct claim *claim = winning_claim(&candidate->ruling);
    return claim && claim->wanted && !claim->lock.premature &&
           !occupants_overlap(survey->config.occupants, &claim->lock.report);
}

static struct track *make_track(const struct survey *survey, const struct candidate *candidate,
                                struct failure *failure)
{
    const struct claim *claim = winning_claim(&candidate->ruling);
    struct lock lock = claim->lock;
    for (int side = -1; side <= 1; side += 2)
        lock.first_block =
            MAX(lock.first_block,
                occupants_first_new_block(survey->config.occupants, candidate->sighting.course,
                                          signal_tone_hz(&lock.report, side)));
    return track_create(survey->config.context, claim->class, &candidate->sighting, &lock, failure);
}

static bool start_track(struct survey *survey, struct sector *sector,
                        const struct candidate *candidate, struct failure *failure)
{
    struct occupants *occupants = survey->config.occupants;
    if (!sector->track && !(sector->track = make_track(survey, candidate, failure)))
        return false;
    explain(survey, sector, candidate, true);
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

static double off_dial_hz(const struct survey *survey, const struct candidate *candidate)
{
    return fabs(winning_claim(&candidate->ruling)->lock.report.freq_hz -
                survey->config.scanner->freq_hz);
}

static void note_bystander(struct survey *survey, const struct sector *sector)
{
    const struct peak *peak = &sector->peaks[sector->next];
    const struct claim *winner = winning_claim(&sector->candidate->ruling);
    struct signal_report report = blank_report(NULL, peak->freq_hz);
    report.width_hz = UNNAMED_WIDTH_HZ;
    if (winner && !winner->wanted)
        report = winner->lock.report;
    else if (sector->candidate->is_spur || peak->density < BYSTANDER_HEIGHT * peak->noise_density)
        return;
    occupants_note(survey->config.occupants, (size_t)(sector - survey->sectors), &report,
                   peak->freq_hz, survey->config.context->input_s);
}

/* Whether a peak is just another line of a signal, and so cannot give one nearer to the dial. */
static bool is_outer_line(const struct peak *peak, const struct candidate *candidate,
                          double dial_hz)
{
    const struct signal_report *signal = &winning_claim(&candidate->ruling)->lock.report;
    return fabs(peak->freq_hz - signal->freq_hz) < signal->width_hz / 3 &&
           fabs(peak->freq_hz - dial_hz) > fabs(signal->freq_hz - dial_hz) - BAND_BIN_HZ;
}

static bool has_peak_in_hand(const struct sector *sector)
{
    return sector->next < sector->count &&
           (sector->peaks[sector->next].density >= PRECEDENCE * sector->awaited_density ||
            sector->examiner.finishing);
}

/* A worker's task: goes on to the next peak of which there is something to say. */
static void examine_next(void *context, size_t index)
{
    const struct survey *survey = context;
    struct sector *sector = survey->busy[index];
    for (; has_peak_in_hand(sector); sector->next++) {
        const struct peak *peak = &sector->peaks[sector->next];
        if (sector->nearest &&
            is_outer_line(peak, sector->nearest, survey->config.scanner->freq_hz))
            continue;
        sector->examiner.alone =
            sector->examiner.finishing || (peak == survey->strongest && survey->strongest_is_alone);
        sector->failed = !examine(&sector->examiner, peak, sector->candidate, &sector->outcome,
                                  &sector->failure);
        if (!sector->failed && sector->outcome == JUDGED && survey->config.occupants->most > 1 &&
            is_usable(survey, sector->candidate))
            sector->failed =
                !(sector->track = make_track(survey, sector->candidate, &sector->failure));
        if (sector->failed || sector->outcome != PASSED_OVER)
            return;
    }
}

static void await_name(struct survey *survey, const struct sector *sector)
{
    size_t own = (size_t)(sector - survey->sectors);
    for (size_t i = own - (own > 0); i < MIN(own + 2, survey->count); i++)
        survey->sectors[i].awaited_density =
            MAX(survey->sectors[i].awaited_density, sector->peaks[sector->next].density);
}

/* Starts a receiver on a new signal; with a dial, only remembers the nearest. The last `fresh`
 * tracks were started after it was examined. */
static bool act(struct survey *survey, struct sector *sector, size_t fresh, struct failure *failure)
{
    const struct occupants *occupants = survey->config.occupants;
    struct candidate *candidate = sector->candidate;
    bool dial = has_dial(survey->config.scanner), judged = sector->outcome == JUDGED;
    for (size_t i = occupants->count - fresh;
         i < occupants->count && judged && is_usable(survey, candidate); i++)
        reconsider(candidate, &occupants->tracks[i]->report);
    bool usable = judged && is_usable(survey, candidate);
    if (judged && is_clutter(&candidate->ruling) &&
        !sighting_is_young(&candidate->sighting, SHOWING_BLOCKS))
        sector->examiner.clutter++;
    if (judged && !winner_is_wanted(&candidate->ruling))
        refusals_note(&sector->examiner.refusals, &sector->peaks[sector->next],
                      &candidate->sighting);
    if (judged && !usable) {
        note_bystander(survey, sector);
        explain(survey, sector, candidate, false);
    }
    if (!dial && !usable &&
        (!judged ||
         band_end(candidate->sighting.band) - candidate->sighting.first_block < NAMING_BLOCKS))
        await_name(survey, sector);
    if (usable && dial &&
        (!sector->nearest ||
         off_dial_hz(survey, candidate) < off_dial_hz(survey, sector->nearest) - BAND_BIN_HZ)) {
        sector->nearest = candidate;
        sector->candidate = &sector->both[candidate == sector->both];
    }
    return !usable || dial || start_track(survey, sector, candidate, failure);
}

static int strongest_in_hand_first(const void *one, const void *other)
{
    const struct sector *a = *(struct sector *const *)one, *b = *(struct sector *const *)other;
    float first = a->peaks[a->next].density, second = b->peaks[b->next].density;
    return first == second ? (a > b) - (a < b) : first < second ? 1 : -1;
}

static size_t list_busy_sectors(struct survey *survey)
{
    survey->busy_count = 0;
    for (struct sector *sector = survey->sectors; sector < survey->sectors + survey->count;
         sector++)
        if (has_peak_in_hand(sector))
            survey->busy[survey->busy_count++] = sector;
    qsort(survey->busy, survey->busy_count, sizeof(struct sector *), strongest_in_hand_first);
    return survey->busy_count;
}

static bool claim_peaks(struct survey *survey, struct failure *failure)
{
    const struct occupants *occupants = survey->config.occupants;
    while (occupants_have_room(occupants) && list_busy_sectors(survey) > 0) {
        size_t before = occupants->count;
        workers_run(survey->config.workers, examine_next, survey, survey->busy_count);
        list_busy_sectors(survey);
        for (size_t i = 0; i < survey->busy_count; i++) {
            struct sector *sector = survey->busy[i];
            if (sector->failed)
                return fail(failure, "%s", sector->failure.text);
            if (has_peak_in_hand(sector) && occupants_have_room(occupants) &&
                !act(survey, sector, occupants->count - MIN(before, occupants->count), failure))
                return false;
            track_discard(sector->track);
            sector->track = NULL;
            sector->next++;
        }
    }
    return !survey->sectors->nearest ||
           start_track(survey, survey->sectors, survey->sectors->nearest, failure);
}

/* The strongest sound of all may be the one that was meant. */
static void explain_outsider(struct survey *survey)
{
    const struct band_spectrum *spectrum = &survey->sectors->spectrum;
    struct peak peaks[MAX_PEAKS];
    struct sighting sighting = {.band = survey->config.context->band};
    set_limits(&survey->sectors->examiner, &sighting);
    struct stretch all = {spectrum->low_hz, spectrum->high_hz};
    if (!find_peaks(spectrum, all, all, peaks) ||
        (peaks[0].freq_hz >= sighting.lowest_hz && peaks[0].freq_hz <= sighting.highest_hz) ||
        peaks[0].density < OUTSIDER_HEIGHT * peaks[0].noise_density ||
        occupants_hold(survey->config.occupants, NULL, peaks[0].freq_hz) ||
        !sight_peak(peaks, &sighting))
        return;
    explain_sighting(survey->sounds, &survey->config.scanner->explanations, &sighting,
                     (struct explanation){.kind = SOUND_OUTSIDE});
}

static double widest_peak_range_hz(const struct scanner_config *config)
{
    double range_hz = 0;
    for (int family = 0; family < FAMILY_COUNT; family++)
        if (family_receivers[family] && config->offered & modes_of_family(families[family]))
            range_hz = MAX(range_hz, family_receivers[family]->peak_range_hz);
    return range_hz;
}

static bool looks_for_bursts(const struct survey *survey)
{
    return survey->count > 1 && survey->sectors->examiner.thorough;
}

/* The sidebands of a keyed signal come in lobes and lines of every width. */
static const struct slot_decoder *suspect_burst(const struct survey *survey,
                                                const struct peak *peak)
{
    const struct occupants *occupants = survey->config.occupants;
    if (occupants_hold(occupants, NULL, peak->freq_hz))
        return NULL;
    const struct slot_decoder *decoder = slot_signals_suspect(
        survey->config.slots, peak, occupants_first_new_block(occupants, NULL, peak->freq_hz));
    struct sighting sighting = {.band = survey->config.context->band};
    bool is_spur = true;
    if (decoder && sight_peak(peak, &sighting))
        occupants_explain(occupants, &sighting, &is_spur);
    return is_spur ? NULL : decoder;
}

/* A worker's task. The sectors at the ends own the peaks that lie beyond the range. */
static void find_own_peaks(void *context, size_t index)
{
    const struct survey *survey = context;
    const struct scanner_config *config = survey->config.scanner;
    const struct band *band = survey->config.context->band;
    const struct sighting *limits = &survey->limits;
    struct sector *sector = &survey->sectors[index];
    double width_hz = (limits->highest_hz - limits->lowest_hz) / (double)survey->count;
    double from_hz = limits->lowest_hz + width_hz * (double)index;
    course_average(NULL, band, from_hz + width_hz / 2, band_end(band) - FINDER_BLOCKS,
                   band_end(band), &sector->spectrum);
    struct stretch owned = {index > 0 ? from_hz : limits->lowest_hz - widest_peak_range_hz(config),
                            index + 1 < survey->count
                                ? from_hz + width_hz - BAND_BIN_HZ
                                : limits->highest_hz + widest_peak_range_hz(config)};
    sector->count =
        find_peaks(&sector->spectrum, (struct stretch){limits->lowest_hz, limits->highest_hz},
                   owned, sector->peaks);
    if (has_dial(config))
        sector->count = add_peak(&sector->spectrum, config->freq_hz, sector->peaks, sector->count);
    for (size_t i = 0; i < sector->count && looks_for_bursts(survey); i++)
        sector->suspects[i] = suspect_burst(survey, &sector->peaks[i]);
    sector->next = 0;
    sector->awaited_density = 0;
    sector->candidate = sector->both;
    sector->nearest = NULL;
}

static void find_strongest(struct survey *survey)
{
    survey->strongest = list_busy_sectors(survey) ? survey->busy[0]->peaks : NULL;
    if (!survey->strongest)
        return;
    float second = MAX(survey->busy[0]->count > 1 ? survey->strongest[1].density : 0,
                       survey->busy_count > 1 ? survey->busy[1]->peaks->density : 0);
    survey->strongest_is_alone = second < ALONE_SHARE * survey->strongest->density;
}

static bool watch_bursts(struct survey *survey, struct failure *failure)
{
    for (size_t i = 0; i < survey->busy_count; i++) {
        const struct sector *sector = survey->busy[i];
        for (size_t peak = 0; peak < sector->count; peak++)
            if (sector->suspects[peak] &&
                !slot_signals_watch(survey->config.slots, sector->suspects[peak],
                                    sector->peaks[peak].freq_hz, failure))
                return false;
    }
    return true;
}

static bool look(struct survey *survey, bool thorough, bool finishing, struct failure *failure)
{
    for (size_t i = 0; i < survey->count; i++) {
        survey->sectors[i].examiner.thorough = thorough;
        survey->sectors[i].examiner.finishing = finishing;
    }
    occupants_drop_spurs(survey->config.occupants);
    set_limits(&survey->sectors->examiner, &survey->limits);
    workers_run(survey->config.workers, find_own_peaks, survey, survey->count);
    find_strongest(survey);
    const struct sector *loudest =
        survey->strongest ? survey->busy[0] : &survey->sectors[survey->count / 2];
    if ((looks_for_bursts(survey) && !watch_bursts(survey, failure)) ||
        (survey->config.scanner->offered & ~slot_modes() && !claim_peaks(survey, failure)))
        return false;
    if (thorough && survey->count == 1 && is_curious(survey))
        explain_outsider(survey);
    return start_stand_in(survey->config.occupants, survey->config.context, &loudest->examiner,
                          &loudest->spectrum, survey->strongest, failure);
}

bool survey_step(struct survey *survey, bool finishing, struct failure *failure)
{
    int64_t blocks = band_end(survey->config.context->band);
    for (size_t i = 0; i < survey->count; i++) {
        float *clutter = &survey->sectors[i].examiner.clutter;
        *clutter = *clutter * (float)(1 - BAND_STEP_S / CLUTTER_MEMORY_S) + TINY_POWER;
        refusals_step(&survey->sectors[i].examiner.refusals);
    }
    return blocks % LOOK_BLOCKS != 0 || !occupants_have_room(survey->config.occupants) ||
           look(survey, blocks % OLD_LOOK_BLOCKS == 0, finishing, failure);
}

bool survey_finish(struct survey *survey, struct failure *failure)
{
    return look(survey, true, true, failure);
}
