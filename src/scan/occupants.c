#include "scan/occupants.h"

#include "scan/finder.h"
#include "scan/spurs.h"

#include <stdlib.h>

/* So many signals in sight that have ended may still have spurs in the last few seconds. */
enum { RECENT_SIGNALS = 4 };
/* A bystander is named afresh within this time, from a peak with this much of its own height. */
static const double BYSTANDER_MEMORY_S = 4.5;
static const float OWN_SHARE = 0.5F;
/* In half widths: how far the clicks of a signal that has ended reach. */
static const double ENDED_DISTANCE = 1.5;
/* What is remembered, for the first sector and for each further one. */
enum { BYSTANDERS = 8, FIRST_PAST = 128, FURTHER_PAST = 16 };
/* Splatter fits no mode as well as this. A track is tested on so many of the latest blocks. */
static const double CLEAN_QUALITY = 85;
enum { SPLATTER_BLOCKS = 16 };
/* No course is traced further than this from where it ends. */
static const double LONGEST_COURSE_HZ = 4000;

bool occupants_start(struct occupants *occupants, size_t most, size_t sectors,
                     struct failure *failure)
{
    occupants->most = most;
    occupants->past_size = MIN(FIRST_PAST + FURTHER_PAST * (sectors - 1), 2 * (size_t)MAX_SIGNALS);
    occupants->bystander_count = BYSTANDERS * sectors;
    return (occupants->past =
                allocate(occupants->past_size, sizeof(struct past_signal), failure)) &&
           (occupants->bystanders =
                allocate(occupants->bystander_count, sizeof(struct bystander), failure));
}

void occupants_stop(struct occupants *occupants)
{
    free(occupants->past);
    free(occupants->bystanders);
}

void occupants_drop(struct occupants *occupants, size_t index)
{
    struct track *track = occupants->tracks[index];
    const struct squelch *squelch = &track->squelch;
    if (squelch->open)
        occupants->past[occupants->past_count++ % occupants->past_size] = (struct past_signal){
            track->report, track->afc,
            squelch->ended || squelch->passes_all ? squelch->now_s : squelch->proven_s};
    track_destroy(track);
    occupants->tracks[index] = occupants->tracks[--occupants->count];
}

void occupants_note(struct occupants *occupants, size_t sector, const struct signal_report *report,
                    double peak_hz, double time_s)
{
    struct bystander *first = occupants->bystanders + sector * BYSTANDERS, *place = first;
    for (struct bystander *each = first; each < first + BYSTANDERS; each++) {
        bool same = each->seen_s > 0 && signal_distance(&each->report, report->freq_hz) < 1;
        place = same || each->seen_s < place->seen_s ? each : place;
        if (same)
            break;
    }
    *place = (struct bystander){*report, peak_hz, time_s};
}

const struct past_signal *occupants_past(const struct occupants *occupants, size_t age)
{
    if (age >= MIN(occupants->past_count, occupants->past_size))
        return NULL;
    return &occupants->past[(occupants->past_count - 1 - age) % occupants->past_size];
}

const struct track *occupants_yielding(const struct occupants *occupants)
{
    if (occupants->most > 1 || occupants->count == 0)
        return NULL;
    return track_has_gone_quiet(occupants->tracks[0]) ? occupants->tracks[0] : NULL;
}

bool occupants_have_room(const struct occupants *occupants)
{
    return occupants->count < occupants->most || occupants_yielding(occupants);
}

/* Where a signal was, and until when. */
struct trail {
    const struct signal_report *report;
    const struct afc *afc;
    double until_s; /* after which its AFC may have followed something else */
};

static struct trail trail_of(const struct track *track)
{
    return (struct trail){&track->report, &track->afc,
                          track_has_gone_quiet(track) ? track->squelch.proven_s : INFINITY};
}

/* The last block from `first` to `last` in which a course came within so many half widths of the
 * trail, or -1. A CW ID lies between the tones of the RTTY before it, where their clicks would pass
 * for dots, so a `distance` over 1 takes in the centre too. */
static int64_t last_meeting(struct trail trail, const struct course *course, double freq_hz,
                            double distance, int64_t first, int64_t last)
{
    const struct signal_report *report = trail.report;
    double span_hz = signal_tone_hz(report, 1) - report->freq_hz + distance * report->width_hz / 2;
    if (course)
        span_hz += LONGEST_COURSE_HZ;
    if (freq_hz < trail.afc->lowest_hz - span_hz || freq_hz > trail.afc->highest_hz + span_hz)
        return -1;
    for (int64_t block = last; block >= MAX(first, band_first(trail.afc->band)); block--) {
        double moved_hz = afc_freq_hz(trail.afc, MIN((double)block * BAND_STEP_S, trail.until_s)) -
                          report->freq_hz;
        double at_hz = freq_hz + course_at(course, block).offset_hz - moved_hz;
        if (signal_distance(report, at_hz) < distance ||
            (distance > 1 && fabs(at_hz - report->freq_hz) < report->width_hz / 4))
            return block;
    }
    return -1;
}

bool occupants_hold(const struct occupants *occupants, const struct course *course, double freq_hz)
{
    for (size_t i = 0; i < occupants->count; i++) {
        struct trail trail = trail_of(occupants->tracks[i]);
        int64_t end = band_end(trail.afc->band);
        if (last_meeting(trail, course, freq_hz, 1, end - FINDER_BLOCKS, end - 1) >= 0)
            return true;
    }
    return false;
}

static bool overlap(const struct signal_report *one, const struct signal_report *other)
{
    for (int side = -1; side <= 1; side += 2)
        if (signal_distance(other, signal_tone_hz(one, side)) < 1 ||
            signal_distance(one, signal_tone_hz(other, side)) < 0.8)
            return true;
    return false;
}

bool occupants_overlap(const struct occupants *occupants, const struct signal_report *report)
{
    for (size_t i = 0; i < occupants->count; i++)
        if (overlap(report, &occupants->tracks[i]->report))
            return true;
    return false;
}

static int64_t first_block_after(double time_s)
{
    return (int64_t)ceil(time_s / BAND_STEP_S + 0.5);
}

static int64_t first_block_clear_of(struct trail trail, const struct course *course, double freq_hz,
                                    double distance)
{
    int64_t last = first_block_after(trail.until_s) - 1;
    return 1 + last_meeting(trail, course, freq_hz, distance, trail.afc->config.present_block,
                            MIN(last, band_end(trail.afc->band)));
}

int64_t occupants_first_new_block(const struct occupants *occupants, const struct course *course,
                                  double freq_hz)
{
    int64_t first = 0;
    bool single = occupants->most == 1;
    const struct past_signal *past;
    for (size_t age = 0; (past = occupants_past(occupants, age)); age++) {
        struct trail trail = {&past->report, &past->afc, past->until_s};
        int64_t clear = single ? first_block_after(past->until_s)
                               : first_block_clear_of(trail, course, freq_hz, ENDED_DISTANCE);
        first = MAX(first, clear);
    }
    for (size_t i = 0; i < occupants->count && !single; i++) {
        const struct track *track = occupants->tracks[i];
        struct trail trail = {&track->report, &track->afc, track->squelch.proven_s};
        int64_t clear = first_block_clear_of(trail, course, freq_hz,
                                             track_has_gone_quiet(track) ? ENDED_DISTANCE : 1);
        first = MAX(first, clear);
    }
    return first;
}

void occupants_explain(const struct occupants *occupants, const struct sighting *sighting,
                       bool *spur)
{
    *spur = false;
    const struct past_signal *past;
    for (size_t age = 0, recent = 0;
         recent < RECENT_SIGNALS && !*spur && (past = occupants_past(occupants, age)); age++) {
        recent += is_in_sight(sighting, past->report.freq_hz);
        check_spur(sighting, &past->report, spur);
    }
    for (size_t i = 0; i < occupants->count && !*spur; i++)
        check_spur(sighting, &occupants->tracks[i]->report, spur);
    double now_s = (double)band_end(sighting->band) * BAND_STEP_S;
    for (size_t i = 0; i < occupants->bystander_count && !*spur; i++) {
        const struct bystander *other = &occupants->bystanders[i];
        if (other->seen_s == 0 || now_s > other->seen_s + BYSTANDER_MEMORY_S ||
            !is_in_sight(sighting, other->peak_hz))
            continue;
        /* Its own peak is looked at again, to see whether it is still there. */
        float density =
            density_near(spectrum_of(&sighting->spectrum), sighting->peak_hz, BAND_BIN_HZ);
        if (signal_distance(&other->report, sighting->peak_hz) < ENDED_DISTANCE)
            *spur = other->report.mode &&
                    density < OWN_SHARE * density_near(spectrum_of(&sighting->spectrum),
                                                       other->peak_hz, BAND_BIN_HZ);
        else
            check_spur(sighting, &other->report, spur);
    }
}

static bool copies_spur(const struct occupants *occupants, const struct track *track)
{
    const struct band *band = track->context->band;
    struct sighting sighting = {.band = band,
                                .peak_hz = track->report.freq_hz,
                                .first_block = MAX(band_end(band) - SPLATTER_BLOCKS, 0),
                                .end_block = band_end(band),
                                .noise_density = track->noise_density};
    course_average(NULL, band, sighting.peak_hz, sighting.first_block, sighting.end_block,
                   &sighting.spectrum);
    bool spur = false;
    for (size_t i = 0; i < occupants->count && !spur; i++)
        if (occupants->tracks[i]->report.power > track->report.power)
            check_spur(&sighting, &occupants->tracks[i]->report, &spur);
    return spur;
}

void occupants_drop_spurs(struct occupants *occupants)
{
    for (size_t i = occupants->count; i-- > 0 && occupants->count > 1;) {
        const struct track *track = occupants->tracks[i];
        if (track->squelch.open && track->report.quality < CLEAN_QUALITY &&
            !track_has_gone_quiet(track) && copies_spur(occupants, track))
            occupants_drop(occupants, i);
    }
}
