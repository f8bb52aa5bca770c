#include "scan/scanner.h"

#include "scan/finder.h"

#include <stdlib.h>

/* Blocks between looks at the spectrum. A peak that has defied naming for longer than
 * YOUNG_BLOCKS is tried only on every few looks. */
enum { LOOK_BLOCKS = 4, YOUNG_BLOCKS = 40, OLD_LOOK_BLOCKS = 16 };
/* A new peak gets this long to be named before much weaker ones, which may be its own dirt. */
enum { NAMING_BLOCKS = 20 };
static const float PRECEDENCE = 0.01F;
/* Silence that carries the last of the input through the filters. */
enum { FLUSH_BLOCKS = 3 };
/* For this long, a signal that drifted off the dial and faded is looked for where it was. */
static const double DIAL_MEMORY_S = 20;

struct scanner {
    struct scanner_config config;
    struct track_context context;
    int64_t samples;
    bool finishing;
    struct occupants occupants;
    struct track *stand_in; /* decodes noise while the squelch is open and there is no signal */
};

struct scanner_config scanner_defaults(void)
{
    return (struct scanner_config){.rx.modes = ~0U,
                                   .from_hz = 200,
                                   .to_hz = 3500,
                                   .search_hz = 25,
                                   .most_signals = 1,
                                   .squelch = SQUELCH_AUTOMATIC};
}

struct scanner *scanner_create(const struct scanner_config *config, struct failure *failure)
{
    struct scanner *scanner = allocate(1, sizeof *scanner, failure);
    if (!scanner)
        return NULL;
    scanner->config = *config;
    scanner->occupants.most = config->freq_hz > 0 ? 1 : config->most_signals;
    scanner->context = (struct track_context){.band = band_create(failure),
                                              .rx = config->rx,
                                              .squelch = config->squelch,
                                              .raw_text = config->raw_text,
                                              .parts_senders = config->parts_senders,
                                              .events = config->events};
    unsigned available = 0;
    for (enum family family = 0; family < FAMILY_COUNT; family++)
        available |= config->receivers[family] ? modes_of_family(family) : 0;
    scanner->context.rx.modes = scanner->config.rx.modes &= available;
    if (scanner->context.band)
        return scanner;
    free(scanner);
    return NULL;
}

static void drop_stand_in(struct scanner *scanner)
{
    track_destroy(scanner->stand_in);
    scanner->stand_in = NULL;
}

static void drop_all(struct scanner *scanner)
{
    while (scanner->occupants.count > 0)
        occupants_drop(&scanner->occupants, 0);
    drop_stand_in(scanner);
}

void scanner_destroy(struct scanner *scanner)
{
    if (!scanner)
        return;
    drop_all(scanner);
    band_destroy(scanner->context.band);
    free(scanner);
}

/* Returns false if the peak is no new signal. */
static bool sight_new_peak(const struct scanner *scanner, const struct peak *peak,
                           struct sighting *sighting)
{
    const struct track *yielding = occupants_yielding(&scanner->occupants);
    sighting->earliest_block = occupants_first_new_block(&scanner->occupants, peak->freq_hz);
    if (occupants_hold(&scanner->occupants, peak->freq_hz) || !sight_peak(peak, sighting))
        return false;
    sighting->over |= scanner->finishing;
    if (!yielding)
        return true;
    int64_t quiet_block = (int64_t)(yielding->squelch.proven_s / BAND_STEP_S);
    sighting->earliest_block =
        MAX(sighting->earliest_block, MIN(quiet_block, sighting->first_block));
    return sighting->first_block >= quiet_block - LOOK_BLOCKS;
}

/* Where the centre of a new signal may lie. */
static void set_limits(const struct scanner *scanner, struct sighting *sighting)
{
    const struct scanner_config *config = &scanner->config;
    const double slack_hz = BAND_BIN_HZ / 2;
    bool dial = config->freq_hz > 0;
    sighting->lowest_hz = (dial ? config->freq_hz - config->search_hz : config->from_hz) - slack_hz;
    sighting->highest_hz = (dial ? config->freq_hz + config->search_hz : config->to_hz) + slack_hz;
    const struct past_signal *last = occupants_past(&scanner->occupants, 0);
    if (dial && last && scanner->context.input_s < last->until_s + DIAL_MEMORY_S) {
        sighting->lowest_hz = MIN(sighting->lowest_hz, last->report.freq_hz - 2 * BAND_BIN_HZ);
        sighting->highest_hz = MAX(sighting->highest_hz, last->report.freq_hz + 2 * BAND_BIN_HZ);
    }
}

struct candidate {
    const struct receiver_class *class; /* NULL if no family claimed it */
    struct lock lock;
};

/* Asks the families in turn. The stricter a family's test, the earlier it comes. */
static bool identify(const struct scanner *scanner, const struct sighting *sighting,
                     struct candidate *candidate, struct failure *failure)
{
    *candidate = (struct candidate){0};
    bool phantom;
    if (!occupants_explain(&scanner->occupants, sighting, &phantom, failure))
        return false;
    candidate->lock.pending = phantom && !sighting->forced;
    for (int family = 0; family < FAMILY_COUNT && !candidate->class && !candidate->lock.pending;
         family++) {
        const struct receiver_class *class = scanner->config.receivers[family];
        if (!class || !(scanner->config.rx.modes & modes_of_family(class->family)) ||
            sighting->peak_hz < sighting->lowest_hz - class->reach_hz ||
            sighting->peak_hz > sighting->highest_hz + class->reach_hz)
            continue;
        if (!class->identify(sighting, &scanner->config.rx, &candidate->lock, failure))
            return false;
        bool refused = candidate->lock.evidence > 0 &&
                       occupants_overlap(&scanner->occupants, &candidate->lock.report);
        if (candidate->lock.evidence > 0 && !refused && family == FAMILY_CW &&
            scanner->config.cw_veto && !sighting->forced &&
            !scanner->config.cw_veto(sighting, &refused, failure))
            return false;
        if (refused)
            candidate->lock = (struct lock){0};
        if (candidate->lock.evidence > 0)
            candidate->class = class;
    }
    for (int side = -1; side <= 1 && candidate->class; side += 2)
        candidate->lock.first_block =
            MAX(candidate->lock.first_block,
                occupants_first_new_block(&scanner->occupants,
                                          signal_tone_hz(&candidate->lock.report, side)));
    return true;
}

static bool is_same_signal(const struct signal_report *one, const struct signal_report *other)
{
    return one->mode == other->mode && fabs(one->freq_hz - other->freq_hz) < 2 * BAND_BIN_HZ &&
           (one->mode->family != FAMILY_RTTY ||
            (one->sense == other->sense && fabs(one->baud - other->baud) < 2));
}

static bool start_track(struct scanner *scanner, const struct candidate *candidate,
                        struct failure *failure)
{
    if (occupants_yielding(&scanner->occupants))
        occupants_drop(&scanner->occupants, 0);
    struct track *track = scanner->stand_in;
    if (track && track->squelch.open && is_same_signal(&track->report, &candidate->lock.report)) {
        scanner->stand_in = NULL; /* it guessed right, and has printed the text so far */
    } else {
        drop_stand_in(scanner);
        track = track_create(&scanner->context, candidate->class, &candidate->lock, failure);
    }
    if (!track)
        return false;
    scanner->occupants.tracks[scanner->occupants.count++] = track;
    if (!track_advance(track))
        occupants_drop(&scanner->occupants, scanner->occupants.count - 1);
    return true;
}

static bool start_stand_in(struct scanner *scanner, struct sighting *sighting,
                           const struct peak *strongest, struct failure *failure)
{
    const struct scanner_config *config = &scanner->config;
    struct peak peak = {.freq_hz = (sighting->lowest_hz + sighting->highest_hz) / 2,
                        .noise_density = TINY_POWER};
    if (config->freq_hz > 0)
        sighting->lowest_hz = sighting->highest_hz = peak.freq_hz = config->freq_hz;
    else if (strongest)
        peak = *strongest;
    sighting->forced = true;
    sighting->earliest_block = band_end(sighting->band) - LOOK_BLOCKS;
    sight_peak(&peak, sighting);
    struct candidate candidate;
    if (!identify(scanner, sighting, &candidate, failure))
        return false;
    if (!candidate.class)
        return true;
    scanner->stand_in = track_create(&scanner->context, candidate.class, &candidate.lock, failure);
    if (scanner->stand_in)
        scanner->stand_in->created_s = INFINITY; /* it never times out */
    return scanner->stand_in != NULL;
}

static double widest_reach_hz(const struct scanner *scanner)
{
    double reach_hz = 0;
    for (int family = 0; family < FAMILY_COUNT; family++)
        if (scanner->config.receivers[family])
            reach_hz = MAX(reach_hz, scanner->config.receivers[family]->reach_hz);
    return reach_hz;
}

static bool is_nearer(const struct scanner *scanner, const struct candidate *one,
                      const struct candidate *other)
{
    double dial_hz = scanner->config.freq_hz;
    return !other->class || fabs(one->lock.report.freq_hz - dial_hz) <
                                fabs(other->lock.report.freq_hz - dial_hz) - BAND_BIN_HZ;
}

/* Starts a receiver on each new signal, strongest first; with a dial, on the nearest one. */
static bool look(struct scanner *scanner, bool thorough, struct failure *failure)
{
    const struct scanner_config *config = &scanner->config;
    struct band *band = scanner->context.band;
    struct sighting sighting = {.band = band};
    struct band_spectrum spectrum;
    struct peak peaks[MAX_PEAKS];
    struct candidate candidate, nearest = {0};
    set_limits(scanner, &sighting);
    band_average(band, band_end(band) - FINDER_BLOCKS, band_end(band), &spectrum);
    size_t count = find_peaks(&spectrum, sighting.lowest_hz - widest_reach_hz(scanner),
                              sighting.highest_hz + widest_reach_hz(scanner), peaks);

    if (config->freq_hz > 0)
        count = add_peak(&spectrum, config->freq_hz, peaks, count);

    float awaited_density = 0;
    for (size_t i = 0; i < count && occupants_have_room(&scanner->occupants); i++) {
        if (!sight_new_peak(scanner, &peaks[i], &sighting) ||
            (!thorough && !sighting.over && band_end(band) - sighting.first_block > YOUNG_BLOCKS))
            continue;
        if (peaks[i].density < PRECEDENCE * awaited_density && !scanner->finishing)
            break;
        if (!identify(scanner, &sighting, &candidate, failure))
            return false;
        if (!candidate.class && config->freq_hz == 0 &&
            band_end(band) - sighting.first_block < NAMING_BLOCKS)
            awaited_density = MAX(awaited_density, peaks[i].density);
        if (!candidate.class)
            continue;
        if (config->freq_hz == 0 && !start_track(scanner, &candidate, failure))
            return false;
        if (config->freq_hz > 0 && is_nearer(scanner, &candidate, &nearest))
            nearest = candidate;
    }
    if (nearest.class)
        return start_track(scanner, &nearest, failure);
    if (config->squelch == 0 && scanner->occupants.most == 1 && !scanner->occupants.count &&
        !scanner->stand_in)
        return start_stand_in(scanner, &sighting, count ? peaks : NULL, failure);
    return true;
}

static bool take_block(struct scanner *scanner, struct failure *failure)
{
    for (size_t i = scanner->occupants.count; i-- > 0;)
        if (!track_advance(scanner->occupants.tracks[i]))
            occupants_drop(&scanner->occupants, i);
    if (scanner->stand_in && !track_advance(scanner->stand_in))
        drop_stand_in(scanner);
    int64_t blocks = band_end(scanner->context.band);
    if (blocks % LOOK_BLOCKS != 0 || !occupants_have_room(&scanner->occupants))
        return true;
    return look(scanner, blocks % OLD_LOOK_BLOCKS == 0, failure);
}

bool scanner_process(struct scanner *scanner, const float *samples, size_t count,
                     struct failure *failure)
{
    struct band *band = scanner->context.band;
    while (count > 0) {
        int64_t blocks = band_end(band);
        size_t taken = band_push(band, samples, count);
        samples += taken;
        count -= taken;
        scanner->samples += scanner->finishing ? 0 : (int64_t)taken;
        scanner->context.input_s = (double)scanner->samples / BAND_RATE_HZ;
        if (band_end(band) > blocks && !take_block(scanner, failure))
            return false;
    }
    return true;
}

bool scanner_finish(struct scanner *scanner, struct failure *failure)
{
    static const float silence[FLUSH_BLOCKS * BAND_STEP];
    scanner->finishing = true;
    if (!scanner_process(scanner, silence, COUNT_OF(silence), failure))
        return false;
    /* A second round finds a short signal that waited behind the last one. */
    for (int round = 0; round < 2; round++) {
        if (!look(scanner, true, failure))
            return false;
        for (size_t i = 0; i < scanner->occupants.count; i++)
            track_finish(scanner->occupants.tracks[i]);
        drop_all(scanner);
    }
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
