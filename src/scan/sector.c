#include "scan/sector.h"

/* Half of what a mean spectrum holds. */
static const double SECTOR_HZ = 2000;
static const double CLUTTER_MEMORY_S = 30;
/* A peak with less than this share of an awaited one's density may be its spur, and waits too. */
static const float PRECEDENCE = 0.01F;

size_t sector_count(const struct scanner_config *config)
{
    if (config->band.high_hz - config->band.low_hz < BAND_SPECTRUM_BINS * BAND_BIN_HZ ||
        has_dial(config))
        return 1;
    return (size_t)ceil((config->to_hz - config->from_hz) / SECTOR_HZ);
}

void sector_start(struct sector *sector, const struct survey_config *config, size_t index)
{
    sector->config = config;
    sector->index = index;
    sector->sectors = sector_count(config->scanner);
    sector->examiner = (struct examiner){
        .config = config->scanner, .context = config->context, .occupants = config->occupants};
}

void sector_step(struct sector *sector)
{
    float *clutter = &sector->examiner.clutter;
    *clutter = *clutter * (float)(1 - BAND_STEP_S / CLUTTER_MEMORY_S) + TINY_POWER;
    refusals_step(&sector->examiner.refusals);
}

static double widest_peak_range_hz(const struct scanner_config *config)
{
    double range_hz = 0;
    for (int family = 0; family < FAMILY_COUNT; family++)
        if (family_receivers[family] && config->offered & modes_of_family(families[family]))
            range_hz = MAX(range_hz, family_receivers[family]->peak_range_hz);
    return range_hz;
}

/* The sidebands of a keyed signal come in lobes and lines of every width. */
static const struct slot_decoder *suspect_burst(const struct survey_config *config,
                                                const struct peak *peak)
{
    const struct occupants *occupants = config->occupants;
    if (occupants_hold(occupants, NULL, peak->freq_hz))
        return NULL;
    const struct slot_decoder *decoder = slot_signals_suspect(
        config->slots, peak, occupants_first_new_block(occupants, NULL, peak->freq_hz));
    struct sighting sighting = {.band = config->context->band};
    bool is_spur = true;
    if (decoder && sight_peak(peak, &sighting))
        occupants_explain(occupants, &sighting, &is_spur);
    return is_spur ? NULL : decoder;
}

/* The sectors at the ends own the peaks that lie beyond the range. */
static void find_own_peaks(struct sector *sector)
{
    const struct scanner_config *config = sector->config->scanner;
    const struct band *band = sector->config->context->band;
    struct stretch range = centre_limits(&sector->examiner);
    double width_hz = (range.to_hz - range.from_hz) / (double)sector->sectors;
    double from_hz = range.from_hz + width_hz * (double)sector->index;
    struct stretch owned = {from_hz, from_hz + width_hz - BAND_BIN_HZ};
    if (sector->index == 0)
        owned.from_hz = range.from_hz - widest_peak_range_hz(config);
    if (sector->index + 1 == sector->sectors)
        owned.to_hz = range.to_hz + widest_peak_range_hz(config);
    course_average(NULL, band, from_hz + width_hz / 2, band_end(band) - FINDER_BLOCKS,
                   band_end(band), &sector->spectrum);
    sector->count = find_peaks(&sector->spectrum, range, owned, sector->peaks);
    if (has_dial(config))
        sector->count = add_peak(&sector->spectrum, config->freq_hz, sector->peaks, sector->count);
}

void sector_find_peaks(struct sector *sector)
{
    bool seeks_bursts = sector->sectors > 1 && sector->examiner.thorough;
    find_own_peaks(sector);
    for (size_t i = 0; i < sector->count; i++)
        sector->suspects[i] =
            seeks_bursts ? suspect_burst(sector->config, &sector->peaks[i]) : NULL;
    sector->next = 0;
    sector->awaited_density = 0;
    sector->candidate = sector->both;
    sector->nearest = NULL;
}

const struct peak *sector_peak_in_hand(const struct sector *sector)
{
    if (sector->next >= sector->count)
        return NULL;
    const struct peak *peak = &sector->peaks[sector->next];
    return peak->density >= PRECEDENCE * sector->awaited_density || sector->examiner.finishing
               ? peak
               : NULL;
}

bool sector_can_copy(const struct sector *sector, const struct candidate *candidate)
{
    const struct claim *claim = winning_claim(&candidate->ruling);
    return claim && claim->wanted && !claim->lock.premature &&
           !occupants_overlap(sector->config->occupants, &claim->lock.report);
}

struct track *sector_make_track(const struct sector *sector, const struct candidate *candidate,
                                struct failure *failure)
{
    const struct claim *claim = winning_claim(&candidate->ruling);
    struct lock lock = claim->lock;
    for (int side = -1; side <= 1; side += 2)
        lock.first_block =
            MAX(lock.first_block,
                occupants_first_new_block(sector->config->occupants, candidate->sighting.course,
                                          signal_tone_hz(&lock.report, side)));
    return track_create(sector->config->context, claim->class, &candidate->sighting, &lock,
                        failure);
}

/* Whether a peak is just another line of a signal, and so cannot give one nearer to the dial. */
static bool is_outer_line(const struct peak *peak, const struct candidate *candidate,
                          double dial_hz)
{
    const struct signal_report *signal = &winning_claim(&candidate->ruling)->lock.report;
    return fabs(peak->freq_hz - signal->freq_hz) < signal->width_hz / 3 &&
           fabs(peak->freq_hz - dial_hz) > fabs(signal->freq_hz - dial_hz) - BAND_BIN_HZ;
}

/* Where many signals are copied, a track is made here, so that threads share that work too. */
static bool examine_peak(struct sector *sector, const struct peak *peak)
{
    if (!examine(&sector->examiner, peak, sector->candidate, &sector->outcome, &sector->failure))
        return false;
    if (sector->outcome != JUDGED || sector->config->occupants->most <= 1 ||
        !sector_can_copy(sector, sector->candidate))
        return true;
    sector->track = sector_make_track(sector, sector->candidate, &sector->failure);
    return sector->track != NULL;
}

void sector_examine(struct sector *sector, const struct peak *lone)
{
    for (const struct peak *peak; (peak = sector_peak_in_hand(sector)); sector->next++) {
        if (sector->nearest &&
            is_outer_line(peak, sector->nearest, sector->config->scanner->freq_hz))
            continue;
        sector->examiner.alone = sector->examiner.finishing || peak == lone;
        sector->failed = !examine_peak(sector, peak);
        if (sector->failed || sector->outcome != PASSED_OVER)
            return;
    }
}

void sector_move_on(struct sector *sector)
{
    track_discard(sector->track);
    sector->track = NULL;
    sector->next++;
}
