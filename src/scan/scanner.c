#include "scan/scanner.h"

#include "scan/stand_in.h"
#include "scan/survey.h"

#include <stdlib.h>

/* Silence that carries the last of the input through the filters. */
enum { FLUSH_BLOCKS = 3 };

struct scanner {
    struct scanner_config config;
    struct track_context context;
    int64_t samples;
    int last_id;
    bool finishing;
    struct occupants occupants;
    struct survey *survey;
    struct slot_signals *slots;
    struct workers *workers; /* NULL for a band of one sector, which has too little work to share */
};

struct scanner_config scanner_defaults(void)
{
    return (struct scanner_config){.band = AUDIO_BAND,
                                   .rx.modes = ALL_MODES,
                                   .from_hz = USUAL_FROM_HZ,
                                   .to_hz = USUAL_TO_HZ,
                                   .freq_hz = NAN,
                                   .search_hz = 25,
                                   .most_signals = 1,
                                   .squelch = SQUELCH_AUTOMATIC};
}

static bool start_slots(struct scanner *scanner, struct failure *failure)
{
    const struct scanner_config *config = &scanner->config;
    struct slot_signals_config slots = {
        .modes = config->slot_modes & config->offered,
        .band = scanner->context.band,
        .from_hz = has_dial(config) ? config->freq_hz - config->search_hz : config->from_hz,
        .to_hz = has_dial(config) ? config->freq_hz + config->search_hz : config->to_hz,
        .centre_hz = config->centre_hz,
        .start_utc_s = config->start_utc_s,
        .in_depth = config->slots_in_depth,
        .findings = config->findings,
        .events = config->events,
        .last_id = scanner->context.last_id};
    return (scanner->slots = slot_signals_create(&slots, failure)) != NULL;
}

static bool make_parts(struct scanner *scanner, struct failure *failure)
{
    const struct scanner_config *config = &scanner->config;
    size_t sectors = sector_count(config);
    if (!(scanner->context.band = band_create(&config->band, failure)) ||
        !occupants_start(&scanner->occupants, has_dial(config) ? 1 : config->most_signals, sectors,
                         failure) ||
        !printed_text_start(&scanner->context.printed, sectors, failure) ||
        !start_slots(scanner, failure) ||
        (sectors > 1 && config->threads > 1 &&
         !(scanner->workers = workers_create(config->threads, failure))))
        return false;
    struct survey_config survey = {config, &scanner->context, &scanner->occupants, scanner->slots,
                                   scanner->workers};
    return (scanner->survey = survey_create(&survey, failure)) != NULL;
}

struct scanner *scanner_create(const struct scanner_config *config, struct failure *failure)
{
    struct scanner *scanner = allocate(1, sizeof *scanner, failure);
    if (!scanner)
        return NULL;
    scanner->config = *config;
    scanner->config.rx.modes &= config->offered;
    scanner->context =
        (struct track_context){.rx = scanner->config.rx,
                               .squelch = config->squelch,
                               .raw_text = config->raw_text,
                               .parts_senders = config->parts_senders,
                               .last_id = config->last_id ? config->last_id : &scanner->last_id,
                               .events = config->events};
    if (make_parts(scanner, failure))
        return scanner;
    scanner_destroy(scanner);
    return NULL;
}

static void drop_all(struct scanner *scanner)
{
    while (scanner->occupants.count > 0)
        occupants_drop(&scanner->occupants, 0);
    drop_stand_in(&scanner->occupants);
}

void scanner_destroy(struct scanner *scanner)
{
    if (!scanner)
        return;
    drop_all(scanner);
    survey_destroy(scanner->survey);
    workers_destroy(scanner->workers);
    slot_signals_destroy(scanner->slots);
    occupants_stop(&scanner->occupants);
    printed_text_stop(&scanner->context.printed);
    band_destroy(scanner->context.band);
    free(scanner);
}

void scanner_set_clock(struct scanner *scanner, double start_utc_s)
{
    slot_signals_set_clock(scanner->slots, start_utc_s);
}

/* A worker's task. The posts come first, since one may have a whole slot to decode. */
static void step_receiver(void *context, size_t index)
{
    struct scanner *scanner = context;
    size_t posts = slot_signals_post_count(scanner->slots);
    if (index < posts)
        slot_signals_step(scanner->slots, index);
    else
        track_step(scanner->occupants.tracks[index - posts]);
}

static void catch_up_posts(struct scanner *scanner)
{
    while (slot_signals_announce(scanner->slots))
        workers_run(scanner->workers, step_receiver, scanner,
                    slot_signals_post_count(scanner->slots));
}

static bool take_block(struct scanner *scanner, struct failure *failure)
{
    struct occupants *occupants = &scanner->occupants;
    workers_run(scanner->workers, step_receiver, scanner,
                slot_signals_post_count(scanner->slots) + occupants->count);
    for (size_t i = occupants->count; i-- > 0;)
        if (!track_advance(occupants->tracks[i]))
            occupants_drop(occupants, i);
    if (occupants->stand_in && !track_advance(occupants->stand_in))
        drop_stand_in(occupants);
    if (!survey_step(scanner->survey, scanner->finishing, failure))
        return false;
    catch_up_posts(scanner);
    return true;
}

static void count_samples(struct scanner *scanner, const float *samples, size_t count)
{
    const struct band_config *band = &scanner->config.band;
    slot_signals_hear(scanner->slots, samples, count);
    scanner->samples += (int64_t)count;
    scanner->context.input_s = (double)scanner->samples / band->rate_hz / (1 + band->is_complex);
}

bool scanner_process(struct scanner *scanner, const float *samples, size_t count,
                     struct failure *failure)
{
    struct band *band = scanner->context.band;
    for (size_t taken; count > 0; samples += taken, count -= taken) {
        int64_t blocks = band_end(band);
        taken = band_push(band, samples, count);
        count_samples(scanner, samples, scanner->finishing ? 0 : taken);
        if (band_end(band) > blocks && !take_block(scanner, failure))
            return false;
    }
    return true;
}

void scanner_prepare(struct scanner *scanner, const float *step)
{
    band_prepare(scanner->context.band, step);
}

bool scanner_process_prepared(struct scanner *scanner, const float *step, struct failure *failure)
{
    band_release(scanner->context.band);
    count_samples(scanner, step, band_step(&scanner->config.band));
    return take_block(scanner, failure);
}

bool scanner_finish(struct scanner *scanner, struct failure *failure)
{
    static const float silence[AUDIO_STEP];
    size_t left = FLUSH_BLOCKS * band_step(&scanner->config.band);
    scanner->finishing = true;
    for (size_t count; left > 0; left -= count)
        if (!scanner_process(scanner, silence, count = MIN(left, COUNT_OF(silence)), failure))
            return false;
    /* A second round finds a short signal that waited behind the last one. */
    for (int round = 0; round < 2; round++) {
        if (!survey_finish(scanner->survey, failure))
            return false;
        for (size_t i = 0; i < scanner->occupants.count; i++)
            track_finish(scanner->occupants.tracks[i]);
        drop_all(scanner);
    }
    catch_up_posts(scanner);
    slot_signals_finish(scanner->slots);
    return true;
}

const struct track *scanner_first_track(const struct scanner *scanner)
{
    const struct track *track = scanner->occupants.count ? scanner->occupants.tracks[0] : NULL;
    return track && track->squelch.open && !track_has_gone_quiet(track) ? track : NULL;
}

bool scanner_is_full(const struct scanner *scanner)
{
    return scanner->occupants.count == MAX_SIGNALS;
}
