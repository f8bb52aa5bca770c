#include "console/tuner.h"

#include "base/copy_filter.h"
#include "scan/whole_band.h"

#include <stdlib.h>
#include <string.h>

/* A station stays in the list for about as long as the other side's over. */
static const double LISTED_S = 120;
static const double CHANNEL_HZ = 30;
/* Two hearings of one character end closer together than this. */
static const double SAME_CHARACTER_S = 0.025;

static void keep_latest(char latest[LATEST_TEXT_SIZE], char byte)
{
    size_t length = strlen(latest);
    if (byte == '\b') {
        latest[erase_last_character(latest, length)] = '\0';
        return;
    }
    while (length == LATEST_TEXT_SIZE - 1 || (*latest & 0xC0) == 0x80)
        memmove(latest, latest + 1, length--);
    append_text(latest, LATEST_TEXT_SIZE, "%c", byte == '\n' || byte == '\t' ? ' ' : byte);
}

static void take_from_band(void *context, const struct scan_event *event)
{
    struct tuner *tuner = context;
    const struct station *station = roster_take(tuner->roster, event);
    char *latest = tuner->latest_texts[station - tuner->roster->stations];
    if (event->kind == EVENT_SIGNAL && station->characters == 0)
        *latest = '\0';
    else if (event->kind == EVENT_SIGNAL)
        keep_latest(latest, ' ');
    for (size_t i = 0; i < event->length; i++)
        keep_latest(latest, event->text[i]);
}

bool is_same_channel(const struct signal_report *one, const struct signal_report *other)
{
    return one->mode == other->mode && fabs(one->freq_hz - other->freq_hz) < CHANNEL_HZ;
}

static void take_from_dial(void *context, const struct scan_event *event)
{
    struct tuner *tuner = context;
    double time_s = tuner->dial_start_s + event->time_s;
    bool heard_before = is_same_channel(&event->report, &tuner->given_before.report) &&
                        time_s < tuner->given_before.end_s + SAME_CHARACTER_S;
    if (!tuner->dial || (event->kind == EVENT_TEXT && heard_before))
        return;
    tuner->events.take(tuner->events.context, event);
    if (event->kind == EVENT_TEXT)
        tuner->given = (struct given_text){event->report, time_s};
}

bool tuner_start(struct tuner *tuner, struct event_sink events, struct failure *failure)
{
    struct scanner_config config = scanner_defaults();
    scan_whole_band(&config);
    config.rx.needs_text = true;
    config.events = (struct event_sink){take_from_band, tuner};
    tuner->events = events;
    tuner->roster = roster_create(ROSTER_SIZE, failure);
    tuner->band = tuner->roster ? scanner_create(&config, failure) : NULL;
    return tuner->band != NULL;
}

/* The signal goes on, so its loss is not passed on. */
static void drop_dial(struct tuner *tuner)
{
    struct scanner *dial = tuner->dial;
    tuner->dial = NULL;
    scanner_destroy(dial);
}

void tuner_stop(struct tuner *tuner)
{
    drop_dial(tuner);
    scanner_destroy(tuner->band);
    free(tuner->roster);
}

bool tuner_process(struct tuner *tuner, const float *samples, size_t count, struct failure *failure)
{
    for (size_t i = 0; i < count; i++)
        tuner->history[(size_t)tuner->samples++ % COUNT_OF(tuner->history)] = samples[i];
    return scanner_process(tuner->band, samples, count, failure) &&
           (!tuner->dial || scanner_process(tuner->dial, samples, count, failure));
}

bool tuner_tune(struct tuner *tuner, struct scanner_config config, struct failure *failure)
{
    const size_t size = COUNT_OF(tuner->history);
    int64_t first = MAX(tuner->samples - (int64_t)size, tuner->unbroken_from);
    size_t count = (size_t)(tuner->samples - first), start = (size_t)first % size;
    size_t before_wrap = MIN(count, size - start);
    drop_dial(tuner);
    config.events = (struct event_sink){take_from_dial, tuner};
    tuner->dial_start_s = (double)first / AUDIO_RATE_HZ;
    tuner->given_before = tuner->given;
    tuner->dial = scanner_create(&config, failure);
    return tuner->dial &&
           scanner_process(tuner->dial, tuner->history + start, before_wrap, failure) &&
           scanner_process(tuner->dial, tuner->history, count - before_wrap, failure);
}

bool tuner_pause(struct tuner *tuner, bool forgets, struct failure *failure)
{
    bool finished = !tuner->dial || scanner_finish(tuner->dial, failure);
    drop_dial(tuner);
    tuner->unbroken_from = forgets ? tuner->samples : tuner->unbroken_from;
    return finished;
}

const struct track *tuner_track(const struct tuner *tuner)
{
    return tuner->dial ? scanner_first_track(tuner->dial) : NULL;
}

double tuner_silence_s(const struct tuner *tuner, const struct station *station)
{
    return station->on_air ? 0 : (double)tuner->samples / AUDIO_RATE_HZ - station->last_s;
}

size_t tuner_stations(const struct tuner *tuner, const struct station *stations[ROSTER_SIZE])
{
    size_t all = roster_by_frequency(tuner->roster, stations), count = 0;
    for (size_t i = 0; i < all; i++)
        if (tuner_silence_s(tuner, stations[i]) < LISTED_S)
            stations[count++] = stations[i];
    return count;
}
