#include "cli/decode.h"

#include "cli/explanations.h"
#include "cli/messages.h"
#include "cli/text_log.h"
#include "modes/families.h"

#include <string.h>

struct decoder {
    struct decoder_settings *settings;
    const struct audio_input *input;
    struct scanner *scanner;
    struct explainer explainer;
    bool rate_given, sounded;
    mode_set shown_modes;
    size_t samples;
    bool found, was_full;
};

void add_decoder_options(struct options *options, struct decoder_settings *settings,
                         const struct family *family)
{
    *settings = (struct decoder_settings){.scan = scanner_defaults(), .listen = listen_to_inputs};
    struct scanner_config *scan = &settings->scan;
    scan->rx.owner = family;
    scan->offered = family ? modes_of_family(family) : 0;
    option_number(options, "-f, --freq HZ", &scan->freq_hz, AUDIO_LOW_HZ, AUDIO_HIGH_HZ,
                  "copy the signal nearest to this frequency");
    option_number(options, "--search HZ", &scan->search_hz, 0, AUDIO_HIGH_HZ,
                  "how far from -f to look (25)");
    option_text(options, "-m, --mode NAME", &settings->mode_names,
                family ? family->receiver_modes_help : "only these modes, separated by commas");
    option_integer(options, "--squelch N", &scan->squelch, 0, 100,
                   "0 (open) to 100; automatic by default");
    option_flag(options, "--no-afc", &scan->rx.hold_frequency, NULL);
    option_flag(options, "--json", &settings->printer.json, "print events, one JSON object a line");
    option_flag(options, "--explain", &settings->explains,
                "say what each sound was taken for, and why");
    option_flag(options, "--raw-text", &scan->raw_text, NULL);
    add_log_options(options);
    add_input_options(options, &settings->input);
    if (family)
        add_own_options(options, family->receiver_options, &scan->rx.own, &scan->rx.sense);
}

static void on_event(void *context, const struct scan_event *event)
{
    struct decoder *decoder = context;
    const struct event_sink *events = &decoder->settings->events;
    struct scan_event timed = *event;
    if (!(decoder->shown_modes & mode_bit(event->report.mode)))
        return;
    timed.time_s += decoder->input->skipped_s;
    decoder->found = true;
    if (decoder->settings->scan.most_signals == 1)
        write_text_log(LOG_RECEIVING, event->text, event->length);
    if (event->kind == EVENT_LOST)
        break_text_log();
    if (events->take)
        events->take(events->context, &timed);
    else
        print_event(&decoder->settings->printer, &timed);
}

static void begin(void *context, const struct audio_input *input)
{
    struct decoder *decoder = context;
    struct decoder_settings *settings = decoder->settings;
    struct failure failure;
    decoder->input = input;
    decoder->found = decoder->sounded = false;
    decoder->explainer = (struct explainer){.prints = settings->explains};
    decoder->samples = 0;
    decoder->scanner = or_die(scanner_create(&settings->scan, &failure), &failure);
    settings->printer.file = input->file;
    if (input->file)
        say_detail("%s:", input->file);
    if (settings->audio.begin)
        settings->audio.begin(settings->audio.context, input);
}

/* Pieces end where the band's blocks do, so that what a program does between them cannot depend on
 * how the input was split. */
static void hear(void *context, const float *samples, size_t count)
{
    struct decoder *decoder = context;
    const struct listener *audio = &decoder->settings->audio;
    struct failure failure;
    for (size_t i = 0; i < count && !decoder->sounded; i++)
        decoder->sounded = samples[i] != 0;
    for (size_t length; count > 0; samples += length, count -= length) {
        length = MIN(count, AUDIO_STEP - decoder->samples % AUDIO_STEP);
        decoder->samples += length;
        if (!scanner_process(decoder->scanner, samples, length, &failure))
            die("%s", failure.text);
        if (scanner_is_full(decoder->scanner) && !decoder->was_full) {
            decoder->was_full = true;
            say_warning("the limit is %d signals at once; to copy others, narrow --from and --to",
                        MAX_SIGNALS);
        }
        if (audio->hear)
            audio->hear(audio->context, samples, length);
    }
}

static void say_none_found(const struct decoder *decoder)
{
    const struct scanner_config *scan = &decoder->settings->scan;
    const struct audio_info *info = &decoder->input->info;
    struct input_doubts doubts = {
        .assumed_rate_hz =
            info->raw && !decoder->rate_given ? decoder->settings->input.raw.rate_hz : 0,
        .above_band = decoder->input->reader && audio_reader_lost_most(decoder->input->reader),
        .silent = !decoder->sounded};
    char text[400] = "no signal found";
    if (scan->freq_hz > 0)
        append_text(text, sizeof text, " within %g Hz of %g Hz", scan->search_hz, scan->freq_hz);
    append_likeliest_cause(&decoder->explainer, scan, doubts, text, sizeof text);
    say_warning("%s: %s", decoder->input->name, text);
}

static void end(void *context)
{
    struct decoder *decoder = context;
    const struct decoder_settings *settings = decoder->settings;
    struct failure failure;
    if (!scanner_finish(decoder->scanner, &failure))
        die("%s", failure.text);
    scanner_destroy(decoder->scanner);
    if (settings->audio.end)
        settings->audio.end(settings->audio.context);
    if (!decoder->found)
        say_none_found(decoder);
}

static void settle_options(const struct options *options, struct scanner_config *scan)
{
    struct mode_request request = {.settings = &scan->rx.own,
                                   .freq_hz = scan->freq_hz,
                                   .search_hz = scan->search_hz,
                                   .sense = scan->rx.sense};
    settle_own_options(options, scan->rx.owner, &request);
    scan->freq_hz = request.freq_hz;
    scan->search_hz = request.search_hz;
    scan->rx.sense = request.sense;
}

int run_decoder(const struct options *options, struct decoder_settings *settings)
{
    struct decoder decoder = {.settings = settings, .rate_given = option_given(options, "rate")};
    if (settings->scan.rx.owner)
        settle_options(options, &settings->scan);
    options_exclude(options, "reverse", "normal");
    decoder.shown_modes = settings->mode_names
                              ? modes_named(settings->mode_names, settings->scan.offered)
                              : ALL_MODES;
    settings->scan.rx.named_modes = settings->scan.slot_modes = decoder.shown_modes;
    /* On a whole band the other modes are still named, or they might pass for the ones wanted. */
    if (settings->scan.most_signals == 1)
        settings->scan.rx.modes = decoder.shown_modes;
    settings->scan.events = (struct event_sink){on_event, &decoder};
    if (settings->explains || !option_given(options, "quiet"))
        settings->scan.explanations =
            (struct explanation_sink){take_explanation, &decoder.explainer, !settings->explains};
    settings->printer.raw_text = settings->scan.raw_text;
    settings->input.rate_hz = AUDIO_RATE_HZ;
    struct listener listener = {.context = &decoder, .begin = begin, .hear = hear, .end = end};
    open_text_log(options);
    int status = settings->listen(options, &settings->input, &listener);
    close_text_log();
    return status;
}
