#include "cli/slot_decode.h"

#include "cli/ears.h"
#include "cli/messages.h"
#include "cli/slot_audio.h"
#include "cli/text_log.h"
#include "modes/slots/post.h"

struct listening {
    struct slot_decoder_settings *settings;
    struct slot_bank_config bank; /* a search for each mode, all from here to there: */
    double from_hz, to_hz;
    bool is_wide;
    struct slot_audio audio;
    struct ears *ears; /* in its place, for a wide input */
    const struct audio_input *input;
    int earlier_spots;
};

void add_slot_decoder_options(struct options *options, struct slot_decoder_settings *settings)
{
    add_reception_options(options, &settings->reception, true);
    option_flag(options, "--json", &settings->report.json, "print events, one JSON object a line");
    option_flag(options, "--explain", &settings->explains,
                "say what each candidate was taken for, and why");
    add_log_options(options);
    add_input_options(options, &settings->input);
    add_iq_options(options, &settings->input);
}

static void search_around(struct listening *listening, double freq_hz, double search_hz)
{
    listening->from_hz = freq_hz - search_hz;
    listening->to_hz = freq_hz + search_hz;
}

/* From the lowest of the standard dials that the input holds to the highest; or else all of it. */
static void search_standard_dials(struct listening *listening)
{
    const struct passband *passband = &listening->settings->reception.passband;
    double from_hz = INFINITY, to_hz = -INFINITY;
    struct slot_search search;
    for (size_t i = 0; i < listening->bank.count; i++)
        for (size_t dial = 0;
             next_standard_search(listening->bank.searches[i].decoder, passband->dial.hz,
                                  passband->low_hz, passband->high_hz, &dial, &search);) {
            from_hz = MIN(from_hz, search.freq_hz - search.search_hz);
            to_hz = MAX(to_hz, search.freq_hz + search.search_hz);
        }
    listening->from_hz = from_hz < to_hz ? from_hz : passband->low_hz;
    listening->to_hz = from_hz < to_hz ? to_hz : passband->high_hz;
}

/* Beside a centre, --dial says where in the I/Q a radio would be tuned. */
static void search_by_default(struct listening *listening, const struct audio_info *info)
{
    const struct slot_decoder_settings *settings = listening->settings;
    const struct passband *passband = &settings->reception.passband;
    double usual_hz = listening->bank.searches->decoder->usual_freq_hz;
    if (!info->is_iq)
        search_around(listening, usual_hz, settings->usual_search_hz);
    else if (settings->span.from.text || settings->span.to.text)
        search_around(listening, 0, INFINITY);
    else if (settings->reception.dial.hz > 0)
        search_around(listening, settings->reception.dial.hz - passband->dial.hz + usual_hz,
                      settings->usual_search_hz);
    else
        search_standard_dials(listening);
}

static bool accepts(void *context, const struct audio_input *input, struct failure *failure)
{
    struct listening *listening = context;
    struct slot_decoder_settings *settings = listening->settings;
    const struct passband *passband = &settings->reception.passband;
    double freq_hz = NAN;
    reception_begin(&settings->reception, input, settings->lowest_hz, SLOT_AUDIO_HIGH_HZ);
    search_by_default(listening, &input->info);
    if (!place_frequency(&settings->freq, passband, &freq_hz, failure) ||
        ((settings->span.from.text || settings->span.to.text) &&
         !place_span(&settings->span, passband, &listening->from_hz, &listening->to_hz, failure)))
        return false;
    listening->is_wide =
        input->info.is_iq || (isnan(freq_hz) ? listening->to_hz : freq_hz) > SLOT_AUDIO_HIGH_HZ;
    if (!isnan(freq_hz))
        search_around(listening, freq_hz, settings->search_hz);
    listening->from_hz = MAX(listening->from_hz, passband->low_hz);
    listening->to_hz =
        MIN(listening->to_hz, listening->is_wide ? passband->high_hz : SLOT_AUDIO_HIGH_HZ);
    return listening->from_hz <= listening->to_hz ||
           fail(failure, "--dial %s lies outside this I/Q; leave it out",
                settings->reception.dial_text);
}

static void take_event(void *context, const struct scan_event *event)
{
    struct listening *listening = context;
    if (event->kind == EVENT_TEXT)
        report_spots(&listening->settings->report, event->spot, 1);
}

/* Findings come as they are made, so they are explained on one thread. */
static void begin_wide(struct listening *listening)
{
    struct slot_decoder_settings *settings = listening->settings;
    struct failure failure;
    struct ears_config ears = {
        .input = listening->input, .reception = &settings->reception, .scan = scanner_defaults()};
    ears.scan.offered = ears.scan.slot_modes = settings->modes;
    ears.scan.slots_in_depth = true;
    ears.scan.from_hz = listening->from_hz;
    ears.scan.to_hz = listening->to_hz;
    ears.scan.events = (struct event_sink){take_event, listening};
    if (settings->explains) {
        ears.scan.findings.take = explain_finding;
        settings->reception.threads = 1;
    }
    listening->earlier_spots = settings->report.last_id;
    listening->ears = or_die(ears_create(&ears, &failure), &failure);
}

static void begin(void *context, const struct audio_input *input)
{
    struct listening *listening = context;
    struct slot_decoder_settings *settings = listening->settings;
    struct start_time *start = &settings->reception.present_start;
    double period_s = INFINITY;
    for (size_t i = 0; i < listening->bank.count; i++) {
        struct slot_search *search = &listening->bank.searches[i];
        search->freq_hz = (listening->from_hz + listening->to_hz) / 2;
        search->search_hz = (listening->to_hz - listening->from_hz) / 2;
        period_s = MIN(period_s, search->decoder->mode->slots->period_s);
    }
    double utc_s;
    if (!start->text && start_from_name(input->name, period_s, &utc_s))
        *start = (struct start_time){"named", utc_s};
    listening->input = input;
    settings->report.file = input->file;
    settings->report.dial = settings->reception.passband.dial;
    settings->report.is_iq = input->info.is_iq;
    if (listening->is_wide)
        begin_wide(listening);
    else
        slot_audio_begin(&listening->audio, input, &listening->bank);
}

static void hear(void *context, const float *samples, size_t count)
{
    struct listening *listening = context;
    if (listening->is_wide)
        ears_hear(listening->ears, samples, count);
    else
        slot_audio_hear(&listening->audio, samples, count);
}

static void end_wide(struct listening *listening)
{
    const struct spot_report *report = &listening->settings->report;
    char from[FREQUENCY_TEXT_SIZE], to[FREQUENCY_TEXT_SIZE];
    ears_finish(listening->ears);
    ears_destroy(listening->ears);
    if (report->last_id == listening->earlier_spots)
        say_warning("%s: no signal found from %s to %s in %.0f s; -f searches elsewhere%s",
                    listening->input->name, frequency_text(report->dial, listening->from_hz, from),
                    frequency_text(report->dial, listening->to_hz, to),
                    listening->settings->reception.heard_s,
                    report->is_iq ? ", and --swap-iq mirrors the band or undoes that" : "");
}

static void end(void *context)
{
    struct listening *listening = context;
    if (listening->is_wide)
        end_wide(listening);
    else
        slot_audio_end(&listening->audio);
    reception_end(&listening->settings->reception);
}

int run_slot_decoder(const struct options *options, struct slot_decoder_settings *settings)
{
    struct listening listening = {
        .settings = settings,
        .audio = {.settings = settings, .rate_given = option_given(options, "rate")}};
    for (size_t i = 0; i < mode_count() && listening.bank.count < MOST_SLOT_MODES; i++)
        if (settings->modes & mode_bit(mode_at(i)))
            listening.bank.searches[listening.bank.count++].decoder = slot_decoder_of(mode_at(i));
    settle_reception(options, &settings->reception, &settings->input);
    settings->report.start = &settings->reception.present_start;
    struct listener listener = {
        .context = &listening, .accepts = accepts, .begin = begin, .hear = hear, .end = end};
    open_text_log(options);
    int status = listen_to_inputs(options, &settings->input, &listener);
    slot_audio_stop(&listening.audio);
    return status;
}
