#include "cli/slot_decode.h"

#include "cli/messages.h"
#include "cli/text_log.h"
#include "rig/spec.h"

#include <stdlib.h>

/* With --live, the clock is read against the audio over stretches this long. Audio is never early,
 * so the reading at which it seems least late is the true one. It counts if the one before agrees.
 */
static const double CLOCK_STRETCH_S = 20, STEADY_S = 1;
static const double HIGHEST_DIAL_MHZ = 300000;

/* These modes' own files are at 12000 Hz, and lose their header in a pipe through hfsim. So raw
 * audio whose rate nobody gave is heard at both rates, until one of them gives a spot. */
enum { AS_GIVEN, AS_SLOT_FILE, GUESSES };

struct guess {
    struct listening *listening;
    struct slot_bank *bank;
    int rate_hz; /* that the reader's samples then have */
    bool is_open;
};

struct listening {
    struct slot_decoder_settings *settings;
    bool rate_given;
    struct spot_diagnosis diagnosis;
    const struct audio_input *input;
    struct guess guesses[GUESSES], *chosen;
    bool settled; /* by a spot */
    double samples_heard, clock_read_s, earliest_start_s, last_start_s;
};

void add_slot_decoder_options(struct options *options, struct slot_decoder_settings *settings)
{
    option_text(options, "--dial FREQ", &settings->dial,
                "give radio frequencies; in MHz, or with a unit");
    option_flag(options, "--live", &settings->live,
                "the audio is being heard now: take UTC from the clock");
    add_start_option(options, &settings->start);
    option_flag(options, "--json", &settings->report.json, "print events, one JSON object a line");
    option_flag(options, "--explain", &settings->explains,
                "say what each candidate was taken for, and why");
    add_log_options(options);
    add_input_options(options, &settings->input);
}

static double heard_s(const struct listening *listening)
{
    return listening->samples_heard / listening->chosen->rate_hz;
}

static void take_spots(void *context, double slot_s, struct spot *spots, size_t count)
{
    struct guess *guess = context;
    (void)slot_s;
    if (guess == guess->listening->chosen)
        report_spots(&guess->listening->settings->report, spots, count);
}

static void take_finding(void *context, const struct slot_finding *finding)
{
    struct guess *guess = context;
    struct listening *listening = guess->listening;
    if (finding->verdict == SLOT_DECODED && !listening->settled) {
        if (guess != listening->chosen)
            say_warning("%s: taking this raw audio to be at %d Hz; give -r to say so",
                        listening->input->name, SLOT_FILE_RATE_HZ);
        listening->chosen = guess;
        listening->settled = true;
    }
    if (guess != listening->chosen)
        return;
    diagnosis_note(&listening->diagnosis, finding);
    if (listening->settings->explains)
        explain_finding(finding);
}

static void set_start(struct listening *listening, double utc_s)
{
    listening->settings->report.start = (struct start_time){"known", utc_s};
    for (struct guess *guess = listening->guesses; guess < listening->guesses + GUESSES; guess++)
        if (guess->is_open)
            slot_bank_set_clock(guess->bank, utc_s);
}

static void open_guess(struct listening *listening, struct guess *guess, int rate_hz)
{
    struct failure failure;
    struct slot_bank_config config = listening->settings->bank;
    config.rate_hz = rate_hz;
    config.sink = (struct slot_sink){take_spots, take_finding, guess};
    if (!guess->bank)
        guess->bank = or_die(slot_bank_create(&config, &failure), &failure);
    *guess = (struct guess){listening, guess->bank, rate_hz, true};
    if (!slot_bank_begin(guess->bank, &failure))
        die("%s", failure.text);
}

static double shortest_period_s(const struct slot_bank_config *bank)
{
    double period_s = INFINITY;
    for (size_t i = 0; i < bank->count; i++)
        period_s = MIN(period_s, bank->searches[i].decoder->mode->slots->period_s);
    return period_s;
}

static void begin(void *context, const struct audio_input *input)
{
    struct listening *listening = context;
    struct slot_decoder_settings *settings = listening->settings;
    double utc_s = settings->live ? utc_now_s() : settings->start.utc_s;
    bool rate_assumed = input->info.raw && !listening->rate_given;
    listening->input = input;
    listening->chosen = &listening->guesses[AS_GIVEN];
    listening->settled = false;
    open_guess(listening, listening->chosen, SLOT_FILE_RATE_HZ);
    if (rate_assumed && !settings->live)
        open_guess(listening, &listening->guesses[AS_SLOT_FILE],
                   SLOT_FILE_RATE_HZ * SLOT_FILE_RATE_HZ / DEFAULT_RATE_HZ);
    diagnosis_start(&listening->diagnosis, &settings->sought, &settings->bank, rate_assumed);
    listening->samples_heard = listening->clock_read_s = 0;
    listening->earliest_start_s = INFINITY;
    listening->last_start_s = utc_s;
    settings->report.file = input->file;
    settings->report.start = (struct start_time){0};
    if (settings->live || settings->start.text ||
        start_from_name(input->name, shortest_period_s(&settings->bank), &utc_s))
        set_start(listening, utc_s);
}

static void read_clock(struct listening *listening)
{
    double start_s = utc_now_s() - heard_s(listening);
    listening->earliest_start_s = MIN(listening->earliest_start_s, start_s);
    if (heard_s(listening) < listening->clock_read_s + CLOCK_STRETCH_S)
        return;
    if (fabs(listening->earliest_start_s - listening->last_start_s) < STEADY_S)
        set_start(listening, listening->earliest_start_s);
    listening->last_start_s = listening->earliest_start_s;
    listening->clock_read_s = heard_s(listening);
    listening->earliest_start_s = INFINITY;
}

static void hear(void *context, const float *samples, size_t count)
{
    struct listening *listening = context;
    listening->samples_heard += (double)count;
    if (listening->settings->live)
        read_clock(listening);
    if (!listening->settled)
        diagnosis_hear(&listening->diagnosis, samples, count);
    for (struct guess *guess = listening->guesses; guess < listening->guesses + GUESSES; guess++) {
        guess->is_open &= !listening->settled || guess == listening->chosen;
        if (guess->is_open)
            slot_bank_process(guess->bank, samples, count);
    }
}

static void end(void *context)
{
    struct listening *listening = context;
    for (struct guess *guess = listening->guesses; guess < listening->guesses + GUESSES; guess++) {
        if (guess->is_open && (!listening->settled || guess == listening->chosen))
            slot_bank_finish(guess->bank);
        guess->is_open = false;
    }
    listening->settings->start.utc_s += heard_s(listening);
    if (!listening->settled)
        say_no_spots(&listening->diagnosis, listening->input->name, heard_s(listening));
    diagnosis_stop(&listening->diagnosis);
}

/* A bare number is in MHz, however large. */
static double dial_mhz(const char *text)
{
    struct failure failure;
    char *unit;
    double number = strtod(text, &unit), dial_hz;
    if (unit != text && !*unit && number >= 0 && number <= HIGHEST_DIAL_MHZ)
        return number;
    if (!*unit || !parse_dial(text, &dial_hz, &failure))
        die_of_usage("--dial cannot be '%s'; give MHz from 0 to %.0f, or a unit as in 7074kHz",
                     text, HIGHEST_DIAL_MHZ);
    return dial_hz / 1e6;
}

int run_slot_decoder(const struct options *options, struct slot_decoder_settings *settings)
{
    struct listening listening = {.settings = settings,
                                  .rate_given = option_given(options, "rate")};
    options_exclude(options, "live", "start");
    apply_start_option(&settings->start);
    settings->report.dial_mhz = settings->dial ? dial_mhz(settings->dial) : 0;
    settings->input.rate_hz = SLOT_FILE_RATE_HZ;
    open_text_log(options);
    int status = listen_to_inputs(
        options, &settings->input,
        &(struct listener){.context = &listening, .begin = begin, .hear = hear, .end = end});
    for (size_t i = 0; i < GUESSES; i++)
        slot_bank_destroy(listening.guesses[i].bank);
    return status;
}
