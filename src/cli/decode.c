#include "cli/decode.h"

#include "cli/ears.h"
#include "cli/explanations.h"
#include "cli/messages.h"
#include "cli/text_log.h"
#include "modes/families.h"

#include <string.h>

struct decoder {
    struct decoder_settings *settings;
    const struct audio_input *input;
    struct scanner_config asked; /* before any input has placed its frequencies */
    struct ears *ears;
    struct explainer explainer;
    bool rate_given, sounded;
    mode_set shown_modes;
    bool found, was_full;
};

void add_decoder_options(struct options *options, struct decoder_settings *settings,
                         const struct family *family)
{
    *settings = (struct decoder_settings){.scan = scanner_defaults(), .listen = listen_to_inputs};
    struct scanner_config *scan = &settings->scan;
    scan->rx.owner = family;
    scan->offered = family ? modes_of_family(family) : 0;
    option_frequency(options, "-f, --freq HZ", &settings->freq,
                     "copy the signal nearest to this frequency");
    option_number(options, "--search HZ", &scan->search_hz, 0, AUDIO_HIGH_HZ, NULL);
    declare_span_options(options, &settings->span, !family);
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
    add_iq_options(options, &settings->input);
    add_reception_options(options, &settings->reception, !family);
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

static bool accepts(void *context, const struct audio_input *input, struct failure *failure)
{
    struct decoder *decoder = context;
    struct decoder_settings *settings = decoder->settings;
    struct scanner_config *scan = &settings->scan;
    const struct passband *passband = &settings->reception.passband;
    reception_begin(&settings->reception, input, AUDIO_LOW_HZ, AUDIO_HIGH_HZ);
    *scan = decoder->asked;
    if (input->info.is_iq) {
        scan->from_hz = passband->low_hz;
        scan->to_hz = passband->high_hz;
    }
    return place_frequency(&settings->freq, passband, &scan->freq_hz, failure) &&
           place_span(&settings->span, passband, &scan->from_hz, &scan->to_hz, failure);
}

static void begin(void *context, const struct audio_input *input)
{
    struct decoder *decoder = context;
    struct decoder_settings *settings = decoder->settings;
    struct failure failure;
    bool has_range =
        has_dial(&settings->scan) || settings->span.from.text || settings->span.to.text;
    struct ears_config ears = {.input = input,
                               .reception = &settings->reception,
                               .scan = settings->scan,
                               .may_widen = !has_range,
                               .hear = settings->audio.hear,
                               .context = settings->audio.context};
    decoder->input = input;
    decoder->found = decoder->sounded = false;
    decoder->explainer = (struct explainer){.prints = settings->explains};
    decoder->ears = or_die(ears_create(&ears, &failure), &failure);
    settings->scan.band = *ears_band(decoder->ears);
    settings->printer.file = input->file;
    settings->printer.dial = settings->reception.passband.dial;
    if (input->file)
        say_detail("%s:", input->file);
    if (settings->audio.begin)
        settings->audio.begin(settings->audio.context, input);
}

static void hear(void *context, const float *samples, size_t count)
{
    struct decoder *decoder = context;
    for (size_t i = 0; i < count && !decoder->sounded; i++)
        decoder->sounded = samples[i] != 0;
    ears_hear(decoder->ears, samples, count);
    if (ears_are_full(decoder->ears) && !decoder->was_full) {
        decoder->was_full = true;
        say_warning("the limit is %d signals at once; to copy others, narrow --from and --to",
                    MAX_SIGNALS);
    }
}

static void say_none_found(const struct decoder *decoder)
{
    const struct scanner_config *scan = &decoder->settings->scan;
    const struct audio_info *info = &decoder->input->info;
    struct input_doubts doubts = {.assumed_rate_hz =
                                      info->raw && !info->is_iq && !decoder->rate_given
                                          ? decoder->settings->input.raw.rate_hz
                                          : 0,
                                  .missed_hz = ears_missed_hz(decoder->ears),
                                  .silent = !decoder->sounded};
    char text[400] = "no signal found", dial[FREQUENCY_TEXT_SIZE];
    if (has_dial(scan))
        append_text(text, sizeof text, " within %g Hz of %s", scan->search_hz,
                    frequency_text(decoder->settings->printer.dial, scan->freq_hz, dial));
    append_likeliest_cause(&decoder->explainer, scan, doubts, text, sizeof text);
    say_warning("%s: %s", decoder->input->name, text);
}

static void end(void *context)
{
    struct decoder *decoder = context;
    struct decoder_settings *settings = decoder->settings;
    ears_finish(decoder->ears);
    if (settings->audio.end)
        settings->audio.end(settings->audio.context);
    if (!decoder->found)
        say_none_found(decoder);
    ears_destroy(decoder->ears);
    reception_end(&settings->reception);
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
    settings->printer.start = &settings->reception.present_start;
    settle_reception(options, &settings->reception, &settings->input);
    decoder.asked = settings->scan;
    struct listener listener = {
        .context = &decoder, .accepts = accepts, .begin = begin, .hear = hear, .end = end};
    open_text_log(options);
    int status = settings->listen(options, &settings->input, &listener);
    close_text_log();
    return status;
}
