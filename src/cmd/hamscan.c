#include "cli/decode.h"
#include "cli/messages.h"
#include "cli/picture_options.h"
#include "cmd/hamscan/band_report.h"
#include "cmd/hamscan/picture.h"
#include "scan/whole_band.h"

struct scan {
    struct decoder_settings settings;
    struct band_report report;
    struct picture picture;
    bool summarises;
    const struct audio_input *input;
    int64_t samples;
};

static void take_event(void *context, const struct scan_event *event)
{
    struct scan *scan = context;
    band_report_take(&scan->report, event);
    if (scan->report.json && !scan->report.spots)
        print_event(&scan->settings.printer, event);
    else
        describe_event(&scan->settings.printer, event);
}

static void begin(void *context, const struct audio_input *input)
{
    struct scan *scan = context;
    const struct scanner_config *config = &scan->settings.scan;
    struct waterfall_config span = {config->band.rate_hz,
                                    config->from_hz,
                                    config->to_hz,
                                    .is_complex = config->band.is_complex,
                                    .centre_hz = config->band.centre_hz,
                                    .length_s = input->info.length_s};
    scan->report.start = scan->settings.reception.present_start;
    scan->report.dial = scan->settings.reception.passband.dial;
    scan->report.is_iq = input->info.is_iq;
    scan->input = input;
    scan->samples = 0;
    band_report_begin(&scan->report, input->file);
    picture_begin(&scan->picture, &span);
}

static void hear(void *context, const float *samples, size_t count)
{
    struct scan *scan = context;
    int64_t step = (int64_t)band_step(&scan->settings.scan.band);
    scan->samples += (int64_t)count;
    scan->report.start = scan->settings.reception.present_start;
    if (scan->samples % step == 0)
        band_report_tick(&scan->report, (double)scan->samples / (double)step * BAND_STEP_S);
    picture_hear(&scan->picture, samples, count);
}

static void end(void *context)
{
    struct scan *scan = context;
    if (scan->summarises)
        band_report_summary(&scan->report);
    picture_end(&scan->picture, &scan->report, scan->input->name);
    band_report_end(&scan->report);
}

int main(int argc, char **argv)
{
    struct options options = {
        .program = "hamscan",
        .operands = "[FILE]...",
        .summary = "Find, name and copy every PSK, RTTY, CW, WSPR, FT8 and FT4 signal at once.",
        .examples = "  hamscan -o band.png recording.mp3\n"
                    "  sndin | hamscan --spots --live --dial 14070kHz\n"};
    static struct scan scan;
    struct decoder_settings *settings = &scan.settings;
    add_decoder_options(&options, settings, NULL);
    option_flag(&options, "--spots", &scan.report.spots,
                "print only the stations that identify themselves");
    option_text(&options, "-o, --output FILE", &scan.picture.path,
                "draw a PNG, with each signal labelled");
    add_sense_options(&options, &settings->scan.rx.sense, NULL);
    options_parse(&options, argc, argv);

    check_picture_path(&options, scan.picture.path, true);
    if (settings->scan.raw_text && !settings->printer.json)
        die_of_usage("--raw-text would mix the stations' bytes; give --json with it");
    scan_whole_band(&settings->scan);
    settings->scan.offered |= slot_modes();
    settings->scan.rx.needs_text = true;
    settings->events = (struct event_sink){take_event, &scan};
    settings->audio = (struct listener){.context = &scan, .begin = begin, .hear = hear, .end = end};
    scan.report.json = settings->printer.json;
    scan.summarises = !scan.report.json && !scan.report.spots && !option_given(&options, "quiet");
    return run_decoder(&options, settings);
}
