#include "console/loop.h"

#include "console/dial.h"
#include "console/filing.h"
#include "console/present_contact.h"
#include "console/radio.h"
#include "console/sending.h"
#include "console/settings.h"
#include "console/slots.h"

#include <stdlib.h>
#include <string.h>

static void take_event(void *context, const struct event *event)
{
    struct console *console = context;
    char heading[64];
    if (event->kind == EVENT_TEXT &&
        !is_same_channel(&event->report, &console->tuner.given.report)) {
        format_text(heading, sizeof heading, "[%s at %.0f Hz]\n", event->report.mode->name,
                    event->report.freq_hz);
        transcript_end_line(&console->copy);
        console_show(console, FROM_CONSOLE, heading, strlen(heading));
        log_break(&console->log);
    }
    if (event->kind == EVENT_TEXT)
        console_show(console, FROM_AIR, event->text.bytes, event->text.length);
    if (event->kind == EVENT_LOST) {
        transcript_end_line(&console->copy);
        log_break(&console->log);
    }
}

static void greet(struct console *console)
{
    const struct console_config *config = &console->config;
    const char *hints[] = {
        *config_text(console->settings, "mycall")
            ? ""
            : "Your call sign is not set: press Ctrl-Y. Receiving works without it.\n",
        config->source.path || strcmp(config->source.card.device, "default") != 0
            ? ""
            : "This is the default sound card. hampipe devices lists others, for "
              "hampipe config set device NAME.\n",
        !config->output_device ? "This is a recording, so transmitting is only practice.\n"
        : config->source.path || config->wiring.ptt.spec.kind != RIG_VOX ||
                config->wiring.has_key || *config_text(console->settings, "mycall")
            ? ""
            : "There is no PTT line. To key by one, hampipe config set ptt SPEC.\n"};
    for (size_t i = 0; i < COUNT_OF(hints); i++)
        console_show(console, FROM_CONSOLE, hints[i], strlen(hints[i]));
}

static bool take_audio(void *context, const float *samples, size_t count, bool is_gap,
                       struct failure *failure)
{
    struct console *console = context;
    if (samples) {
        waterfall_process(console->waterfall, samples, count);
        level_meter_process(&console->meter, capture_peak(&console->capture),
                            (double)count / AUDIO_RATE_HZ);
    }
    return tuner_process(&console->tuner, samples, count, !is_gap && !console->qso, failure) &&
           (!console->qso ||
            activity_hear(&console->qso->activity, samples, count, is_gap, failure));
}

static bool pause_tuner(void *context, struct failure *failure)
{
    struct console *console = context;
    return console->qso ? activity_pause(&console->qso->activity, failure)
                        : tuner_pause(&console->tuner, failure);
}

struct console *console_create(const struct console_config *config, struct failure *failure)
{
    struct console *console = allocate(1, sizeof *console, failure);
    if (!console)
        return NULL;
    console->config = *config;
    console->settings = config->settings;
    console->transceiver.config =
        (struct transceiver_config){&system_clocks,
                                    &guard_process,
                                    config->wiring,
                                    .keeps_ports = true,
                                    .source = &console->capture.source,
                                    .hearing = {console, take_audio, pause_tuner}};
    console->radio.due_s = config->source.path ? INFINITY : 0;
    if (!other_loggers_find(&console->filing.loggers, console->settings, failure))
        console_complain(console, failure);
    console->waterfall = waterfall_create(
        &(struct waterfall_config){AUDIO_RATE_HZ, USUAL_FROM_HZ, USUAL_TO_HZ, .scrolls = true},
        failure);
    if (!console->waterfall || !capture_open(&console->capture, &config->source, failure) ||
        !tuner_start(&console->tuner, (struct event_sink){take_event, console}, failure) ||
        (config->records && !console_start_recording(console, failure))) {
        console_destroy(console, &(struct failure){0});
        return NULL;
    }
    greet(console);
    dial_start(console);
    present_begin(console, "");
    slots_step(console);
    apply_gain(console);
    console->stored = *console->settings;
    return console;
}

bool console_finish(struct console *console, struct failure *warning, struct failure *failure)
{
    stop_sending(console);
    if (!present_leave(console, warning))
        *warning->text = '\0';
    return filing_finish(console, failure);
}

bool console_destroy(struct console *console, struct failure *failure)
{
    struct failure of_log;
    bool unkeyed = close_radio(console, failure);
    bool logged = !console->recording || log_close(&console->log, unkeyed ? failure : &of_log);
    slots_stop(console);
    logbook_close(&console->logbook);
    tuner_stop(&console->tuner);
    capture_close(&console->capture);
    waterfall_destroy(console->waterfall);
    free(console);
    return unkeyed && logged;
}

static bool hear(struct console *console, struct failure *failure)
{
    bool had_ended = console->capture.ended;
    if (!transceiver_listen(&console->transceiver, failure))
        return false;
    if (had_ended || !console->capture.ended)
        return true;
    if (console->qso)
        console_say(console, "the recording has ended");
    else
        console_say(console, "the recording has ended; Tab reads its last %d seconds",
                    TUNER_HISTORY_S);
    if (audio_reader_warning(console->capture.reader, failure))
        console_complain(console, failure);
    console->notice_ends_s = INFINITY;
    return pause_tuner(console, failure);
}

void console_step(struct console *console)
{
    struct failure failure;
    keep_sending(console);
    slots_step(console);
    radio_step(console);
    present_step(console);
    filing_step(console);
    if (!console_is_on_air(console) && !console->qso)
        dial_step(console);
    if (!hear(console, &failure))
        console_complain(console, &failure);
    if (!tuner_poll(&console->tuner, &failure))
        console_complain(console, &failure);
}
