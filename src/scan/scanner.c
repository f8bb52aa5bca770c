#include "scan/scanner.h"

#include "scan/examiner.h"
#include "scan/slot_signals.h"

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
static const double PART_HZ = 2000;
/* Silence that carries the last of the input through the filters. */
enum { FLUSH_BLOCKS = 3 };

struct scanner {
    struct scanner_config config;
    struct track_context context;
    int64_t samples;
    struct occupants occupants;
    struct examiner examiner;
    struct sounds sounds;
    struct slot_signals slots;
    struct track *stand_in; /* decodes noise while the squelch is open and there is no signal */
};

struct scanner_config scanner_defaults(void)
{
    return (struct scanner_config){.band = AUDIO_BAND,
                                   .rx.modes = ALL_MODES,
                                   .from_hz = 200,
                                   .to_hz = 3500,
                                   .search_hz = 25,
                                   .most_signals = 1,
                                   .squelch = SQUELCH_AUTOMATIC};
}

static bool start_slots(struct scanner *scanner, struct failure *failure)
{
    const struct scanner_config *config = &scanner->config;
    bool has_dial = config->freq_hz != 0;
    struct slot_signals_config slots = {
        .modes = config->band.is_complex ? 0 : config->slot_modes & config->offered,
        .rate_hz = config->band.rate_hz,
        .from_hz = has_dial ? config->freq_hz - config->search_hz : config->from_hz,
        .to_hz = has_dial ? config->freq_hz + config->search_hz : config->to_hz,
        .start_utc_s = config->start_utc_s,
        .events = config->events,
        .last_id = &scanner->context.last_id};
    return slot_signals_start(&scanner->slots, &slots, failure);
}

struct scanner *scanner_create(const struct scanner_config *config, struct failure *failure)
{
    struct scanner *scanner = allocate(1, sizeof *scanner, failure);
    if (!scanner)
        return NULL;
    scanner->config = *config;
    scanner->examiner = (struct examiner){
        .config = &scanner->config, .context = &scanner->context, .occupants = &scanner->occupants};
    scanner->occupants.most = config->freq_hz != 0 ? 1 : config->most_signals;
    scanner->context = (struct track_context){.band = band_create(&config->band, failure),
                                              .rx = config->rx,
                                              .squelch = config->squelch,
                                              .raw_text = config->raw_text,
                                              .parts_senders = config->parts_senders,
                                              .events = config->events};
    scanner->context.rx.modes = scanner->config.rx.modes &= config->offered;
    if (scanner->context.band && start_slots(scanner, failure))
        return scanner;
    scanner_destroy(scanner);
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
    slot_bank_destroy(scanner->slots.bank);
    band_destroy(scanner->context.band);
    free(scanner);
}

static bool is_curious(const struct scanner *scanner)
{
    const struct explanation_sink *sink = &scanner->config.explanations;
    return sink->take && !(sink->until_found && scanner->context.last_id > 0);
}

/* The winner, if a receiver can start on it. */
static const struct claim *usable_claim(const struct scanner *scanner,
                                        const struct candidate *candidate)
{
    const struct claim *claim = winning_claim(&candidate->ruling);
    return claim && claim->wanted && !claim->lock.premature &&
                   !occupants_overlap(&scanner->occupants, &claim->lock.report)
               ? claim
               : NULL;
}

static void explain(struct scanner *scanner, const struct candidate *candidate, bool copied)
{
    const struct claim *winner = winning_claim(&candidate->ruling);
    struct explanation explanation = {.kind = candidate->is_spur ? SOUND_SPUR : SOUND_UNKNOWN,
                                      .copied = copied,
                                      .ruling = &candidate->ruling};
    if (winner && winner->wanted && !copied)
        return; /* it is being copied already, or soon will be */
    if (is_curious(scanner))
        explain_sighting(&scanner->sounds, &scanner->config.explanations, &candidate->sighting,
                         explanation);
}

static bool is_same_signal(const struct signal_report *one, const struct signal_report *other)
{
    return one->mode == other->mode && fabs(one->freq_hz - other->freq_hz) < 2 * BAND_BIN_HZ &&
           (isnan(one->shift_hz) ||
            (one->sense == other->sense && fabs(one->baud - other->baud) < 2));
}

static bool start_track(struct scanner *scanner, const struct candidate *candidate,
                        struct failure *failure)
{
    const struct claim *claim = winning_claim(&candidate->ruling);
    struct lock lock = claim->lock;
    for (int side = -1; side <= 1; side += 2)
        lock.first_block =
            MAX(lock.first_block,
                occupants_first_new_block(&scanner->occupants, candidate->sighting.course,
                                          signal_tone_hz(&lock.report, side)));
    explain(scanner, candidate, true);
    if (occupants_yielding(&scanner->occupants))
        occupants_drop(&scanner->occupants, 0);
    struct track *track = scanner->stand_in;
    if (track && track->squelch.open && is_same_signal(&track->report, &lock.report)) {
        scanner->stand_in = NULL; /* it guessed right, and has printed the text so far */
    } else {
        drop_stand_in(scanner);
        track = track_create(&scanner->context, claim->class, &candidate->sighting, &lock, failure);
    }
    if (!track)
        return false;
    scanner->occupants.tracks[scanner->occupants.count++] = track;
    if (!track_advance(track))
        occupants_drop(&scanner->occupants, scanner->occupants.count - 1);
    return true;
}

static bool start_stand_in(struct scanner *scanner, const struct band_spectrum *spectrum,
                           const struct peak *strongest, struct failure *failure)
{
    const struct scanner_config *config = &scanner->config;
    struct candidate candidate = {.sighting = {.band = scanner->context.band, .forced = true}};
    struct sighting *sighting = &candidate.sighting;
    set_limits(&scanner->examiner, sighting);
    struct peak peak = {.freq_hz = (sighting->lowest_hz + sighting->highest_hz) / 2};
    if (config->freq_hz != 0)
        sighting->lowest_hz = sighting->highest_hz = peak.freq_hz = config->freq_hz;
    else if (strongest)
        peak = *strongest;
    peak.noise_density = MAX(peak.noise_density, noise_density(spectrum, peak.freq_hz));
    sighting->earliest_block = band_end(sighting->band) - LOOK_BLOCKS;
    sight_peak(&peak, sighting);
    if (!judge_candidate(&scanner->examiner, &candidate, failure))
        return false;
    const struct claim *claim = winning_claim(&candidate.ruling);
    if (!claim)
        return true;
    scanner->stand_in =
        track_create(&scanner->context, claim->class, sighting, &claim->lock, failure);
    if (scanner->stand_in)
        scanner->stand_in->created_s = INFINITY; /* it never times out */
    return scanner->stand_in != NULL;
}

static double widest_peak_range_hz(const struct scanner *scanner)
{
    double range_hz = 0;
    for (int family = 0; family < FAMILY_COUNT; family++)
        if (family_receivers[family] && scanner->config.offered & modes_of_family(families[family]))
            range_hz = MAX(range_hz, family_receivers[family]->peak_range_hz);
    return range_hz;
}

/* One look at the spectrum. */
struct look {
    struct band_spectrum spectrum;
    float awaited_density; /* of the strongest peak that is too young to have been named */
};

static double off_dial_hz(const struct scanner *scanner, const struct candidate *candidate)
{
    return fabs(winning_claim(&candidate->ruling)->lock.report.freq_hz - scanner->config.freq_hz);
}

static void note_bystander(struct scanner *scanner, const struct peak *peak,
                           const struct candidate *candidate)
{
    const struct claim *winner = winning_claim(&candidate->ruling);
    struct signal_report report = blank_report(NULL, peak->freq_hz);
    report.width_hz = UNNAMED_WIDTH_HZ;
    if (winner && !winner->wanted)
        report = winner->lock.report;
    else if (candidate->is_spur || peak->density < BYSTANDER_HEIGHT * peak->noise_density)
        return;
    occupants_note(&scanner->occupants, &report, peak->freq_hz, scanner->context.input_s);
}

/* Whether a peak is just another line of a signal, and so cannot give one nearer to the dial. */
static bool is_outer_line(const struct peak *peak, const struct candidate *candidate,
                          double dial_hz)
{
    const struct signal_report *signal = &winning_claim(&candidate->ruling)->lock.report;
    return fabs(peak->freq_hz - signal->freq_hz) < signal->width_hz / 3 &&
           fabs(peak->freq_hz - dial_hz) > fabs(signal->freq_hz - dial_hz) - BAND_BIN_HZ;
}

/* Starts a receiver on each new signal, strongest first; with a dial, on the nearest one. */
static bool claim_peaks(struct scanner *scanner, struct look *look, const struct peak *peaks,
                        size_t count, struct failure *failure)
{
    bool dial = scanner->config.freq_hz != 0;
    struct candidate both[2], *candidate = both, *nearest = NULL;
    for (size_t i = 0; i < count && occupants_have_room(&scanner->occupants); i++) {
        enum outcome outcome;
        if (peaks[i].density < PRECEDENCE * look->awaited_density && !scanner->examiner.finishing)
            break;
        if (nearest && is_outer_line(&peaks[i], nearest, scanner->config.freq_hz))
            continue;
        scanner->examiner.alone =
            scanner->examiner.finishing ||
            (i == 0 && (count == 1 || peaks[1].density < ALONE_SHARE * peaks[0].density));
        if (!examine(&scanner->examiner, &peaks[i], candidate, &outcome, failure))
            return false;
        bool usable = outcome == JUDGED && usable_claim(scanner, candidate);
        if (outcome == JUDGED && is_clutter(&candidate->ruling) &&
            !sighting_is_young(&candidate->sighting, SHOWING_BLOCKS))
            scanner->examiner.clutter++;
        if (outcome == JUDGED && !usable)
            note_bystander(scanner, &peaks[i], candidate);
        bool awaited =
            outcome == TOO_YOUNG ||
            (outcome == JUDGED && !usable &&
             band_end(scanner->context.band) - candidate->sighting.first_block < NAMING_BLOCKS);
        if (awaited && !dial)
            look->awaited_density = MAX(look->awaited_density, peaks[i].density);
        if (outcome == JUDGED && !usable)
            explain(scanner, candidate, false);
        if (usable && !dial && !start_track(scanner, candidate, failure))
            return false;
        if (usable && dial &&
            (!nearest ||
             off_dial_hz(scanner, candidate) < off_dial_hz(scanner, nearest) - BAND_BIN_HZ)) {
            nearest = candidate;
            candidate = &both[candidate == both];
        }
    }
    return !nearest || start_track(scanner, nearest, failure);
}

/* The strongest sound of all may be the one that was meant. */
static void explain_outsider(struct scanner *scanner, const struct look *look)
{
    struct peak peaks[MAX_PEAKS];
    struct sighting sighting = {.band = scanner->context.band};
    set_limits(&scanner->examiner, &sighting);
    if (!find_peaks(&look->spectrum, look->spectrum.low_hz, look->spectrum.high_hz, 0, peaks) ||
        (peaks[0].freq_hz >= sighting.lowest_hz && peaks[0].freq_hz <= sighting.highest_hz) ||
        peaks[0].density < OUTSIDER_HEIGHT * peaks[0].noise_density ||
        occupants_hold(&scanner->occupants, NULL, peaks[0].freq_hz) ||
        !sight_peak(peaks, &sighting))
        return;
    explain_sighting(&scanner->sounds, &scanner->config.explanations, &sighting,
                     (struct explanation){.kind = SOUND_OUTSIDE});
}

/* Keeps the peaks that are nearer to the middle of this look than to that of the next. */
static size_t keep_own_peaks(struct peak *peaks, size_t count, double from_hz, double to_hz)
{
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (peaks[i].freq_hz >= from_hz && peaks[i].freq_hz < to_hz)
            peaks[kept++] = peaks[i];
    return kept;
}

/* A wide band is looked at in parts, whose spectra overlap so far that no signal meets an edge. */
static bool look(struct scanner *scanner, bool thorough, struct failure *failure)
{
    const struct scanner_config *config = &scanner->config;
    const struct band *band = scanner->context.band;
    struct sighting limits;
    struct look look;
    struct peak peaks[MAX_PEAKS];
    size_t count = 0;
    scanner->examiner.thorough = thorough;
    set_limits(&scanner->examiner, &limits);
    double span_hz = limits.highest_hz - limits.lowest_hz;
    int parts = band_density(band, 0).count > BAND_SPECTRUM_BINS ? (int)ceil(span_hz / PART_HZ) : 1;
    for (int part = 0; part < parts; part++) {
        double from_hz = limits.lowest_hz + span_hz * part / parts,
               to_hz = from_hz + span_hz / parts;
        look = (struct look){0};
        course_average(NULL, band, (from_hz + to_hz) / 2, band_end(band) - FINDER_BLOCKS,
                       band_end(band), &look.spectrum);
        count = find_peaks(&look.spectrum, limits.lowest_hz, limits.highest_hz,
                           widest_peak_range_hz(scanner), peaks);
        if (config->freq_hz != 0)
            count = add_peak(&look.spectrum, config->freq_hz, peaks, count);
        count = keep_own_peaks(peaks, count, part > 0 ? from_hz : -INFINITY,
                               part + 1 < parts ? to_hz : INFINITY);
        if (!claim_peaks(scanner, &look, peaks, count, failure))
            return false;
        if (thorough && parts == 1 && is_curious(scanner))
            explain_outsider(scanner, &look);
    }
    if (config->squelch == 0 && scanner->occupants.most == 1 && !scanner->occupants.count &&
        !scanner->stand_in)
        return start_stand_in(scanner, &look.spectrum, count ? peaks : NULL, failure);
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
    scanner->examiner.clutter =
        scanner->examiner.clutter * (float)(1 - BAND_STEP_S / CLUTTER_MEMORY_S) + TINY_POWER;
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
        slot_bank_process(scanner->slots.bank, samples, scanner->examiner.finishing ? 0 : taken);
        samples += taken;
        count -= taken;
        scanner->samples += scanner->examiner.finishing ? 0 : (int64_t)taken;
        scanner->context.input_s = (double)scanner->samples / scanner->config.band.rate_hz /
                                   (1 + scanner->config.band.is_complex);
        if (band_end(band) > blocks && !take_block(scanner, failure))
            return false;
    }
    return true;
}

bool scanner_finish(struct scanner *scanner, struct failure *failure)
{
    static const float silence[AUDIO_STEP];
    const struct band_config *band = &scanner->config.band;
    size_t left =
        (size_t)lround(FLUSH_BLOCKS * BAND_STEP_S * band->rate_hz) * (1U + band->is_complex);
    scanner->examiner.finishing = true;
    for (size_t count; left > 0; left -= count)
        if (!scanner_process(scanner, silence, count = MIN(left, COUNT_OF(silence)), failure))
            return false;
    /* A second round finds a short signal that waited behind the last one. */
    for (int round = 0; round < 2; round++) {
        if (!look(scanner, true, failure))
            return false;
        for (size_t i = 0; i < scanner->occupants.count; i++)
            track_finish(scanner->occupants.tracks[i]);
        drop_all(scanner);
    }
    slot_bank_finish(scanner->slots.bank);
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
