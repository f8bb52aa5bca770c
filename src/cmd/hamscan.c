#include "cli/decode.h"
#include "cli/messages.h"
#include "cli/picture_options.h"
#include "cmd/hamscan/band_report.h"
#include "scan/whole_band.h"
#include "view/chart.h"

#include <string.h>

struct scan {
    struct decoder_settings settings;
    struct band_report report;
    const char *picture_path;
    bool summarises;
    const struct audio_input *input;
    struct waterfall *waterfall;
    int64_t samples;
};

static void take_event(void *context, const struct scan_event *event)
{
    struct scan *scan = context;
    band_report_take(&scan->report, event);
    if (scan->report.json && !scan->report.spots)
        print_event(&scan->settings.printer, event);
    else
        describe_event(event);
}

static void begin(void *context, const struct audio_input *input)
{
    struct scan *scan = context;
    struct failure failure;
    struct waterfall_config span = {AUDIO_RATE_HZ, scan->settings.scan.from_hz,
                                    scan->settings.scan.to_hz, .length_s = input->info.length_s};
    scan->input = input;
    scan->samples = 0;
    scan->report.file = input->file;
    scan->report.roster.count = 0;
    if (scan->picture_path)
        scan->waterfall = or_die(waterfall_create(&span, &failure), &failure);
}

static void hear(void *context, const float *samples, size_t count)
{
    struct scan *scan = context;
    scan->samples += (int64_t)count;
    if (scan->samples % AUDIO_STEP == 0)
        band_report_tick(&scan->report, (double)scan->samples / AUDIO_RATE_HZ);
    if (scan->waterfall)
        waterfall_process(scan->waterfall, samples, count);
}

static void draw(const struct scan *scan)
{
    const struct roster *roster = &scan->report.roster;
    struct chart_tag tags[ROSTER_SIZE];
    for (size_t i = 0; i < roster->count; i++) {
        const struct station *station = &roster->stations[i];
        tags[i] = (struct chart_tag){.freq_hz = station->report.freq_hz,
                                     .width_hz = signal_width_hz(&station->report),
                                     .from_s = station->first_s};
        format_text(tags[i].lines[0], sizeof tags[i].lines[0], "%s", station->report.mode->name);
        list_calls(&station->spotter, tags[i].lines[1], sizeof tags[i].lines[1]);
    }
    struct chart chart = {.waterfall = scan->waterfall,
                          .title = basename(scan->input->name),
                          .start_s = fmod(scan->report.start.utc_s, SECONDS_PER_DAY),
                          .in_utc = scan->report.start.text != NULL,
                          .tags = tags,
                          .tag_count = roster->count};
    struct failure failure;
    waterfall_finish(scan->waterfall);
    if (!chart_save(&chart, scan->picture_path, &failure))
        die("%s", failure.text);
}

static void end(void *context)
{
    struct scan *scan = context;
    if (scan->summarises)
        band_report_summary(&scan->report);
    if (scan->waterfall)
        draw(scan);
    waterfall_destroy(scan->waterfall);
    scan->report.start.utc_s += (double)scan->samples / AUDIO_RATE_HZ;
    scan->settings.scan.start_utc_s = scan->report.start.text ? scan->report.start.utc_s : 0;
}

int main(int argc, char **argv)
{
    struct options options = {
        .program = "hamscan",
        .operands = "[FILE]...",
        .summary = "Find, name and copy every PSK, RTTY, CW, WSPR, FT8 and FT4 signal at once.",
        .examples = "  hamscan -o band.png recording.mp3\n"
                    "  sndin | hamscan --spots --start now\n"};
    static struct scan scan;
    struct decoder_settings *settings = &scan.settings;
    add_decoder_options(&options, settings, NULL);
    add_span_options(&options, &settings->scan.from_hz, &settings->scan.to_hz, AUDIO_LOW_HZ,
                     AUDIO_HIGH_HZ);
    add_start_option(&options, &scan.report.start);
    option_flag(&options, "--spots", &scan.report.spots,
                "print only the stations that identify themselves");
    option_text(&options, "-o, --output FILE", &scan.picture_path,
                "draw a PNG, with each signal labelled");
    add_sense_options(&options, &settings->scan.rx.sense, NULL);
    options_parse(&options, argc, argv);

    check_span(settings->scan.from_hz, settings->scan.to_hz);
    check_picture_path(&options, scan.picture_path, true);
    apply_start_option(&scan.report.start);
    if (settings->scan.raw_text && !settings->printer.json)
        die_of_usage("--raw-text would mix the stations' bytes; give --json with it");
    scan_whole_band(&settings->scan);
    settings->scan.offered |= slot_modes();
    settings->scan.start_utc_s = scan.report.start.utc_s;
    settings->scan.rx.needs_text = true;
    settings->printer.start = &scan.report.start;
    settings->events = (struct event_sink){take_event, &scan};
    settings->audio = (struct listener){.context = &scan, .begin = begin, .hear = hear, .end = end};
    scan.report.json = settings->printer.json;
    scan.summarises = !scan.report.json && !scan.report.spots && !option_given(&options, "quiet");
    return run_decoder(&options, settings);
}
