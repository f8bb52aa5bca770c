#include "scan/occupants.h"

#include "scan/phantoms.h"

/* So many signals that have ended may still have phantoms in the last few seconds. */
enum { RECENT_SIGNALS = 4 };

void occupants_drop(struct occupants *occupants, size_t index)
{
    struct track *track = occupants->tracks[index];
    const struct squelch *squelch = &track->squelch;
    if (squelch->open)
        occupants->past[occupants->past_count++ % COUNT_OF(occupants->past)] = (struct past_signal){
            track->report,
            squelch->ended || squelch->passes_all ? squelch->now_s : squelch->proven_s};
    track_destroy(track);
    occupants->tracks[index] = occupants->tracks[--occupants->count];
}

const struct past_signal *occupants_past(const struct occupants *occupants, size_t age)
{
    if (age >= MIN(occupants->past_count, COUNT_OF(occupants->past)))
        return NULL;
    return &occupants->past[(occupants->past_count - 1 - age) % COUNT_OF(occupants->past)];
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

bool occupants_hold(const struct occupants *occupants, double freq_hz)
{
    for (size_t i = 0; i < occupants->count; i++)
        if (signal_distance(&occupants->tracks[i]->report, freq_hz) < 1)
            return true;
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

/* A CW ID lies between the tones of the RTTY before it, where their clicks would pass for dots. */
static bool covers(const struct signal_report *report, double freq_hz)
{
    return signal_distance(report, freq_hz) < 1.5 ||
           fabs(freq_hz - report->freq_hz) < report->width_hz / 4;
}

int64_t occupants_first_new_block(const struct occupants *occupants, double freq_hz)
{
    double until_s = -1;
    bool single = occupants->most == 1;
    const struct past_signal *past;
    for (size_t age = 0; (past = occupants_past(occupants, age)); age++)
        if (single || covers(&past->report, freq_hz))
            until_s = MAX(until_s, past->until_s);
    for (size_t i = 0; i < occupants->count && !single; i++) {
        const struct track *track = occupants->tracks[i];
        if (track_has_gone_quiet(track) && covers(&track->report, freq_hz))
            until_s = MAX(until_s, track->squelch.proven_s);
    }
    return MAX((int64_t)ceil(until_s / BAND_STEP_S + 0.5), 0);
}

bool occupants_explain(const struct occupants *occupants, const struct sighting *sighting,
                       bool *phantom, struct failure *failure)
{
    *phantom = false;
    size_t recent = MIN(occupants->past_count, RECENT_SIGNALS);
    for (size_t i = 0; i < recent + occupants->count && !*phantom; i++) {
        const struct signal_report *strong = i < recent ? &occupants_past(occupants, i)->report
                                                        : &occupants->tracks[i - recent]->report;
        if (!check_phantom(sighting, strong, phantom, failure))
            return false;
    }
    return true;
}
