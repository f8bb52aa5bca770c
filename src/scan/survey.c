#include "scan/survey.h"

#include "scan/stand_in.h"
#include "scan/verdict.h"

#include <stdlib.h>

/* Every look in so many blocks is a thorough one. */
enum { THOROUGH_LOOK_BLOCKS = 16 };
/* Peaks with less than this share of another's density may be its sidebands, and leave it alone. */
static const float ALONE_SHARE = 0.2F;

struct survey {
    struct survey_config config;
    const struct peak *strongest; /* of this look, or NULL */
    bool strongest_is_alone;
    size_t count, busy_count;
    struct sector *sectors, **busy; /* those with a peak in hand */
};

struct survey *survey_create(const struct survey_config *config, struct failure *failure)
{
    struct survey *survey = allocate(1, sizeof *survey, failure);
    if (!survey)
        return NULL;
    *survey = (struct survey){.config = *config, .count = sector_count(config->scanner)};
    if (!(survey->sectors = allocate(survey->count, sizeof(struct sector), failure)) ||
        !(survey->busy = allocate(survey->count, sizeof(struct sector *), failure))) {
        survey_destroy(survey);
        return NULL;
    }
    for (size_t i = 0; i < survey->count; i++)
        sector_start(&survey->sectors[i], &survey->config, i);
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
    free(survey);
}

/* A worker's task, as is the next. */
static void find_peaks_in(void *context, size_t index)
{
    const struct survey *survey = context;
    sector_find_peaks(&survey->sectors[index]);
}

static void examine_next_in(void *context, size_t index)
{
    const struct survey *survey = context;
    sector_examine(survey->busy[index], survey->strongest_is_alone ? survey->strongest : NULL);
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
    for (size_t i = 0; i < survey->count; i++)
        if (sector_peak_in_hand(&survey->sectors[i]))
            survey->busy[survey->busy_count++] = &survey->sectors[i];
    qsort(survey->busy, survey->busy_count, sizeof(struct sector *), strongest_in_hand_first);
    return survey->busy_count;
}

/* In the peak's own sector, and in those on either side. */
static void await_name(struct survey *survey, size_t own, const struct peak *peak)
{
    for (size_t i = own - (own > 0); i < MIN(own + 2, survey->count); i++)
        survey->sectors[i].awaited_density = MAX(survey->sectors[i].awaited_density, peak->density);
}

static bool act_on_round(struct survey *survey, struct failure *failure)
{
    const struct occupants *occupants = survey->config.occupants;
    size_t before = occupants->count;
    list_busy_sectors(survey);
    for (size_t i = 0; i < survey->busy_count; i++) {
        struct sector *sector = survey->busy[i];
        const struct peak *peak = sector_peak_in_hand(sector);
        if (sector->failed)
            return fail(failure, "%s", sector->failure.text);
        if (peak && occupants_have_room(occupants)) {
            size_t fresh = occupants->count - MIN(before, occupants->count);
            enum verdict verdict = act_on_peak(sector, fresh, failure);
            if (verdict == VERDICT_FAILED)
                return false;
            if (verdict == VERDICT_AWAITED)
                await_name(survey, sector->index, peak);
        }
        sector_move_on(sector);
    }
    return true;
}

static bool claim_peaks(struct survey *survey, struct failure *failure)
{
    while (occupants_have_room(survey->config.occupants) && list_busy_sectors(survey) > 0) {
        workers_run(survey->config.workers, examine_next_in, survey, survey->busy_count);
        if (!act_on_round(survey, failure))
            return false;
    }
    return start_nearest(survey->sectors, failure); /* with a dial there is only one sector */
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
    workers_run(survey->config.workers, find_peaks_in, survey, survey->count);
    find_strongest(survey);
    const struct sector *loudest =
        survey->strongest ? survey->busy[0] : &survey->sectors[survey->count / 2];
    if (!watch_bursts(survey, failure) ||
        (survey->config.scanner->offered & ~slot_modes() && !claim_peaks(survey, failure)))
        return false;
    if (thorough && survey->count == 1)
        explain_outsider(survey->sectors);
    return start_stand_in(survey->config.occupants, survey->config.context, &loudest->examiner,
                          &loudest->spectrum, survey->strongest, failure);
}

bool survey_step(struct survey *survey, bool finishing, struct failure *failure)
{
    int64_t blocks = band_end(survey->config.context->band);
    for (size_t i = 0; i < survey->count; i++)
        sector_step(&survey->sectors[i]);
    return blocks % LOOK_BLOCKS != 0 || !occupants_have_room(survey->config.occupants) ||
           look(survey, blocks % THOROUGH_LOOK_BLOCKS == 0, finishing, failure);
}

bool survey_finish(struct survey *survey, struct failure *failure)
{
    return look(survey, true, true, failure);
}
