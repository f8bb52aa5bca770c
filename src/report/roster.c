#include "report/roster.h"

#include <string.h>

/* Two stations in contact are seldom further apart than this. */
static const double SAME_FREQUENCY_HZ = 20;

static struct station *station_for(struct roster *roster, const struct scan_event *event)
{
    struct station *end = roster->stations + roster->count, *stalest = NULL;
    for (struct station *station = roster->stations; station < end; station++)
        if (station->on_air && station->id == event->id)
            return station;
    for (struct station *station = roster->stations; station < end; station++) {
        if (station->on_air)
            continue;
        if (station->report.mode == event->report.mode &&
            fabs(station->report.freq_hz - event->report.freq_hz) < SAME_FREQUENCY_HZ &&
            (!event->spot || strcmp(station->spotter.calls->text, event->spot->call) == 0))
            return station;
        stalest = stalest && stalest->last_s <= station->last_s ? stalest : station;
    }
    struct station *station =
        roster->count < ROSTER_SIZE || !stalest ? &roster->stations[roster->count++] : stalest;
    *station = (struct station){.first_s = event->time_s};
    return station;
}

struct station *roster_take(struct roster *roster, const struct scan_event *event)
{
    struct station *station = station_for(roster, event);
    station->report = event->report;
    station->id = event->id;
    station->on_air = event->kind != EVENT_LOST;
    station->last_s = event->time_s;
    for (size_t i = 0; i < event->length; i++)
        station->characters += (event->text[i] & 0xC0) != 0x80;
    return station;
}

size_t roster_by_frequency(const struct roster *roster, const struct station *stations[ROSTER_SIZE])
{
    for (size_t i = 0; i < roster->count; i++) {
        size_t place = i;
        for (;
             place > 0 && stations[place - 1]->report.freq_hz > roster->stations[i].report.freq_hz;
             place--)
            stations[place] = stations[place - 1];
        stations[place] = &roster->stations[i];
    }
    return roster->count;
}

double signal_width_hz(const struct signal_report *report)
{
    return isnan(report->shift_hz) ? report->width_hz : report->shift_hz + 1.5 * report->baud;
}
