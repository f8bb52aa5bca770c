#include "console/sending.h"

#include "base/system.h"
#include "base/unicode.h"
#include "console/dial.h"
#include "modes/morse_id.h"
#include "rig/spec.h"
#include "station/schedule.h"

#include <string.h>

static const char ON_TAG[] = {MACRO_TX_ON, '\0'}, OFF_TAG[] = {MACRO_TX_OFF, '\0'};
/* Enough to time a text by, and quick to make. */
enum { TIMING_RATE_HZ = 100 };

struct sender_config sender_settings(const struct console *console)
{
    const struct config *settings = console->settings;
    struct sender_config tx = sender_defaults(console_mode(console));
    tx.rate_hz = PLAYOUT_RATE_HZ;
    tx.freq_hz = console_freq_hz(console);
    tx.amplitude = pow(10, config_number(settings, "level") / 20);
    tx.sense = config_is_on(settings, "reverse") ? SENSE_REVERSE : SENSE_NORMAL;
    tx.live = true;
    tx.own = dial_settings(console);
    return tx;
}

static void start(struct console *console, bool is_tone)
{
    const struct config *settings = console->settings;
    const char *device = console->config.output_device,
               *speaker = config_text(settings, "sidetone_device");
    bool sidetone = console_family(console)->is_read_by_ear && !is_tone &&
                    config_is_on(settings, "sidetone") && !(device && strcmp(device, speaker) == 0);
    struct transmission transmission = {
        .tx = sender_settings(console),
        .is_tone = is_tone,
        .card = {.device = device,
                 .rate_hz = PLAYOUT_RATE_HZ,
                 .channel = (int)config_number(settings, "channel")},
        .sidetone = {.device = sidetone ? speaker : NULL, .rate_hz = PLAYOUT_RATE_HZ},
        .sidetone_hz = config_number(settings, "sidetone_freq"),
        .ptt = console->config.ptt,
        .lead_s = config_number(settings, "ptt_lead") / 1000,
        .tail_s = config_number(settings, "ptt_tail") / 1000,
        .timeout_s = config_number(settings, "ptt_timeout"),
        .stall_s = *config_text(settings, "ptt_stall") ? config_number(settings, "ptt_stall")
                                                       : PTT_STALL_S};
    struct failure failure;
    console->tone_ends = false;
    console->dial.seeks = SEEK_NOTHING;
    dial_refresh(console);
    if (!tuner_pause(&console->tuner, &failure) ||
        !transmitter_start(&console->transmitter, &transmission, &failure)) {
        typeahead_remove(&console->typeahead, MACRO_TX_ON);
        console_complain(console, &failure);
    }
    transcript_end_line(&console->copy);
    log_break(&console->log);
}

/* NULL if there is to be none. */
static const char *id_call(const struct console *console)
{
    const char *mycall = config_text(console->settings, "mycall");
    return config_is_on(console->settings, "cwid") && !console_family(console)->identifies &&
                   *mycall
               ? mycall
               : NULL;
}

static void show_sent(struct console *console, uint32_t character)
{
    uint32_t sent[SENDER_LONGEST_SPELLING];
    char text[UTF8_MAX_BYTES + 1];
    size_t count = sender_spell(console->transmitter.radio.sender, character, sent);
    for (size_t i = 0; i < count; i++)
        console_show(console, FROM_US, text, utf8_encode(sent[i], text));
}

static bool send_next(struct console *console, struct failure *failure)
{
    struct transmitter *transmitter = &console->transmitter;
    bool is_tone = transmitter->transmission.is_tone;
    uint32_t character =
        is_tone ? 0 : typeahead_take(&console->typeahead, console_family(console)->sends_words);
    if (character == MACRO_TX_OFF || console->tone_ends)
        return transmitter_finish(transmitter, is_tone ? NULL : id_call(console), failure);
    if (character == 0) {
        transmitter_idle(transmitter);
    } else if (character != MACRO_TX_ON) {
        transmitter_put(transmitter, character);
        show_sent(console, character);
    }
    return true;
}

/* The serial number is read afresh, since another program may have stepped it. */
static bool expand(struct console *console, const char *text, bool keeps_switches,
                   char expanded[EXPANDED_SIZE])
{
    struct config in_file;
    struct failure failure;
    if (config_load(&in_file, &failure))
        config_put(console->settings, "serial", config_text(&in_file, "serial"), &failure);
    struct macro_values values = macro_values_from(console->settings, console_family(console));
    values.theircall = console->theircall;
    values.count = MAX(console->beacon.count, 1);
    values.keeps_switches = keeps_switches;
    if (macro_expand(text, &values, expanded, &failure))
        return true;
    if (strstr(failure.text, "CALL>"))
        fail(&failure, strstr(failure.text, "<MYCALL>")
                           ? "your call sign is not set; press Ctrl-Y"
                           : "their call sign is not set; Ctrl-P picks it, and Ctrl-T takes it");
    return console_complain(console, &failure);
}

/* NULL, with a complaint, if it is empty. */
static const char *macro_text(struct console *console, int number)
{
    char key[MACRO_KEY_SIZE];
    const char *text =
        config_text(console->settings, macro_key(number, console_family(console), key));
    if (!*text)
        console_say(console, "macro %d is empty; Ctrl-E edits it", number);
    return *text ? text : NULL;
}

static bool queue(struct console *console, const char *text, bool in_front)
{
    struct failure failure;
    return typeahead_add(&console->typeahead, text, in_front, &failure) ||
           console_complain(console, &failure);
}

void send_text(struct console *console, const char *text)
{
    queue(console, text, false);
}

void send_tagged(struct console *console, const char *text)
{
    char expanded[EXPANDED_SIZE];
    if (!expand(console, text, true, expanded))
        return;
    send_text(console, expanded);
    if (strcasestr(text, "<SERIALNO>"))
        console->contact.serial = (int)config_number(console->settings, "serial");
}

void send_macro(struct console *console, int number)
{
    const char *text = macro_text(console, number);
    if (text)
        send_tagged(console, text);
}

static bool is_sending_text(const struct console *console)
{
    const struct transmitter *transmitter = &console->transmitter;
    return (transmitter->state == TX_KEYING || transmitter->state == TX_SENDING) &&
           !transmitter->transmission.is_tone;
}

void send_backspace(struct console *console)
{
    if (typeahead_erase(&console->typeahead) || !is_sending_text(console))
        return;
    if (console_family(console)->has_backspace)
        send_text(console, "\b");
    else
        console_say(console, "that has been sent, and %s has no backspace",
                    console_mode(console)->name);
}

static void count_samples(void *context, const float *samples, size_t count)
{
    (void)samples;
    *(double *)context += (double)count / TIMING_RATE_HZ;
}

static bool fits_interval(struct console *console, const char *text)
{
    double length_s = 0, every_s = config_number(console->settings, "beacon_every");
    struct sender_config tx = sender_settings(console);
    struct failure failure;
    uint32_t character;
    tx.rate_hz = TIMING_RATE_HZ;
    tx.sink = (struct audio_sink){count_samples, .context = &length_s};
    struct sender *sender = sender_create(&tx, &failure);
    if (!sender)
        return console_complain(console, &failure);
    for (size_t size; (size = utf8_decode(text, strlen(text), &character)); text += size)
        sender_put(sender, character);
    sender_finish(sender);
    sender_destroy(sender);
    if (id_call(console) && !send_morse_id(&tx, id_call(console), &failure))
        return console_complain(console, &failure);
    fail(&failure, "macro %d takes %.0f s, which is longer than beacon_every; F12 changes that",
         MACRO_COUNT, ceil(length_s));
    return length_s < every_s || console_complain(console, &failure);
}

/* It goes in front of whatever the operator has typed ahead, and leaves that unsent. */
static void send_beacon(struct console *console)
{
    char expanded[EXPANDED_SIZE];
    const char *text = macro_text(console, MACRO_COUNT);
    console->beacon.count++;
    console->beacon.on = text && expand(console, text, false, expanded) &&
                         fits_interval(console, expanded) && queue(console, OFF_TAG, true) &&
                         queue(console, expanded, true) && queue(console, ON_TAG, true);
}

static void keep_beacon(struct console *console)
{
    double now_s = monotonic_s();
    if (!console->beacon.on || now_s < console->beacon.next_s)
        return;
    if (console->transmitter.state == TX_OFF)
        send_beacon(console);
    console->beacon.next_s = next_start_s(
        console->beacon.next_s, config_number(console->settings, "beacon_every"), now_s + 0.001);
}

void keep_sending(struct console *console)
{
    struct transmitter *transmitter = &console->transmitter;
    struct failure failure;
    bool well = true;
    keep_beacon(console);
    if (transmitter->state == TX_OFF && typeahead_holds(&console->typeahead, MACRO_TX_ON))
        start(console, false);
    while (well && transmitter_is_hungry(transmitter))
        well = send_next(console, &failure);
    if (!well || !transmitter_step(transmitter, &failure)) {
        typeahead_remove(&console->typeahead, MACRO_TX_ON);
        console_complain(console, &failure);
    }
}

void toggle_transmit(struct console *console)
{
    if (console->transmitter.state != TX_OFF && console->transmitter.transmission.is_tone)
        console->tone_ends = true;
    else if (!is_sending_text(console))
        queue(console, ON_TAG, true);
    else if (typeahead_holds(&console->typeahead, MACRO_TX_OFF))
        console_say(console, "it will receive when the text has gone; Esc stops at once");
    else
        send_text(console, OFF_TAG);
}

void toggle_tone(struct console *console)
{
    if (console->transmitter.state == TX_OFF)
        start(console, true);
    else if (console->transmitter.transmission.is_tone)
        console->tone_ends = true;
    else
        console_say(console, "already transmitting; Esc stops");
}

void toggle_beacon(struct console *console)
{
    console->beacon.on = !console->beacon.on;
    console->beacon.count = 0;
    console->beacon.next_s = monotonic_s();
}

void stop_sending(struct console *console)
{
    if (is_sending_text(console))
        console->typeahead.count = console->typeahead.sent;
    if (console->transmitter.state != TX_OFF || console->beacon.on)
        console_say(console, "stopped");
    transmitter_abort(&console->transmitter);
    typeahead_remove(&console->typeahead, MACRO_TX_ON);
    console->beacon.on = false;
}
