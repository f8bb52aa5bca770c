#include "cmd/hamscan/picture.h"

#include "cli/messages.h"
#include "view/chart.h"

#include <stdlib.h>
#include <string.h>

void picture_begin(struct picture *picture, const struct waterfall_config *span)
{
    struct failure failure;
    if (picture->path)
        picture->waterfall = or_die(waterfall_create(span, &failure), &failure);
}

void picture_hear(struct picture *picture, const float *samples, size_t count)
{
    if (picture->waterfall)
        waterfall_process(picture->waterfall, samples, count);
}

static struct chart_tag tag_of(const struct station *station)
{
    struct chart_tag tag = {.freq_hz = station->report.freq_hz,
                            .width_hz = signal_width_hz(&station->report),
                            .from_s = station->first_s};
    format_text(tag.lines[0], sizeof tag.lines[0], "%s", station->report.mode->name);
    list_calls(station, tag.lines[1], sizeof tag.lines[1]);
    return tag;
}

void picture_end(struct picture *picture, const struct band_report *report, const char *input_name)
{
    if (!picture->waterfall)
        return;
    const struct roster *roster = report->roster;
    struct chart_tag *tags = allocate_or_die(roster->count + 1, sizeof *tags);
    for (size_t i = 0; i < roster->count; i++)
        tags[i] = tag_of(&roster->stations[i]);
    struct chart chart = {.waterfall = picture->waterfall,
                          .title = basename(input_name),
                          .start_s = fmod(report->start.utc_s, SECONDS_PER_DAY),
                          .in_utc = report->start.text != NULL,
                          .tags = tags,
                          .tag_count = roster->count};
    struct failure failure;
    waterfall_finish(picture->waterfall);
    if (!chart_save(&chart, picture->path, &failure))
        die("%s", failure.text);
    free(tags);
    waterfall_destroy(picture->waterfall);
    picture->waterfall = NULL;
}
