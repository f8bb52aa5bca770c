#include "base/system.h"
#include "cli/listen.h"
#include "cli/messages.h"
#include "cli/mode_option.h"
#include "cli/text_log.h"
#include "cmd/wsprdemod/spot_diagnosis.h"
#include "cmd/wsprdemod/spot_report.h"

/* With --live, the clock is read against the audio over stretches this long. Audio is never early,
 * so the reading at which it seems least late is the true one. It counts if the one before agrees.
 */
static const double CLOCK_STRETCH_S = 20, STEADY_S = 1;

/* WSPR's own files are at 12000 Hz, and lose their header in a pipe through hfsim. So raw audio
 * whose rate nobody gave is heard at both rates, until one of them gives a spot. */
enum { AS_GIVEN, AS_WSPR_FILE, GUESSES };

struct guess {
    struct listening *listening;
    struct wspr_rx *rx; /* NULL if it is ruled out */
    int rate_hz;        /* that the reader's samples then have */
};

struct listening {
    struct wspr_rx_config config;
    struct start_time start;
    bool live, explain, rate_given;
    struct spot_diagnosis diagnosis;
    struct spot_report report;
    const struct audio_input *input;
    struct guess guesses[GUESSES], *chosen;
    bool settled; /* by a spot */
    double samples_heard, clock_read_s, earliest_start_s, last_start_s;
};

static double heard_s(const struct listening *listening)
{
    return listening->samples_heard / listening->chosen->rate_hz;
}

static void take_spots(void *context, double due_s, struct wspr_spot *spots, size_t count)
{
    struct guess *guess = context;
    if (guess == guess->listening->chosen)
        report_spots(&guess->listening->report, due_s, spots, count);
}

static void take_finding(void *context, const struct wspr_spot *where,
                         const struct wspr_finding *finding)
{
    struct guess *guess = context;
    struct listening *listening = guess->listening;
    if (finding->verdict == WSPR_DECODED && !listening->settled) {
        if (guess != listening->chosen)
            say_warning("%s: taking this raw audio to be at %d Hz; give -r to say so",
                        listening->input->name, WSPR_FILE_RATE_HZ);
        listening->chosen = guess;
        listening->settled = true;
    }
    if (guess != listening->chosen)
        return;
    diagnosis_note(&listening->diagnosis, where, finding);
    if (listening->explain)
        explain_finding(where, finding);
}

static void set_start(struct listening *listening, double utc_s)
{
    listening->report.start = (struct start_time){"known", utc_s};
    for (struct guess *guess = listening->guesses; guess < listening->guesses + GUESSES; guess++)
        if (guess->rx)
            wspr_rx_expect(guess->rx, WSPR_START_S - fmod(utc_s, WSPR_SLOT_S));
}

static void start_guess(struct listening *listening, struct guess *guess, int rate_hz)
{
    struct failure failure;
    struct wspr_rx_config config = listening->config;
    config.rate_hz = rate_hz;
    config.context = guess;
    *guess =
        (struct guess){listening, or_die(wspr_rx_create(&config, &failure), &failure), rate_hz};
}

static void stop_guess(struct guess *guess)
{
    wspr_rx_destroy(guess->rx);
    guess->rx = NULL;
}

static void begin(void *context, const struct audio_input *input)
{
    struct listening *listening = context;
    double utc_s = listening->live ? utc_now_s() : listening->start.utc_s;
    bool rate_assumed = input->info.raw && !listening->rate_given;
    listening->input = input;
    listening->chosen = &listening->guesses[AS_GIVEN];
    listening->settled = false;
    start_guess(listening, listening->chosen, WSPR_RX_RATE_HZ);
    if (rate_assumed && !listening->live)
        start_guess(listening, &listening->guesses[AS_WSPR_FILE],
                    WSPR_RX_RATE_HZ * WSPR_FILE_RATE_HZ / DEFAULT_RATE_HZ);
    diagnosis_start(&listening->diagnosis, &listening->config, rate_assumed);
    listening->samples_heard = listening->clock_read_s = 0;
    listening->earliest_start_s = INFINITY;
    listening->last_start_s = utc_s;
    listening->report.file = input->file;
    listening->report.start = (struct start_time){0};
    if (listening->live || listening->start.text || start_from_name(input->name, &utc_s))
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
    if (listening->live)
        read_clock(listening);
    if (!listening->settled)
        diagnosis_hear(&listening->diagnosis, samples, count);
    for (struct guess *guess = listening->guesses; guess < listening->guesses + GUESSES; guess++)
        if (listening->settled && guess != listening->chosen)
            stop_guess(guess);
        else if (guess->rx)
            wspr_rx_process(guess->rx, samples, count);
}

static void end(void *context)
{
    struct listening *listening = context;
    for (struct guess *guess = listening->guesses; guess < listening->guesses + GUESSES; guess++) {
        if (guess->rx)
            wspr_rx_finish(guess->rx);
        stop_guess(guess);
    }
    listening->start.utc_s += heard_s(listening);
    if (!listening->settled)
        say_no_spots(&listening->diagnosis, listening->input->name, heard_s(listening));
    diagnosis_stop(&listening->diagnosis);
}

int main(int argc, char **argv)
{
    struct options options = {
        .program = "wsprdemod",
        .operands = "[FILE]...",
        .summary = "Turn WSPR audio into spots. It finds the slots by itself.",
        .examples = "  wsprmod --text 'K1ABC FN42 37' | hfsim --snr -30 | wsprdemod\n"
                    "  sndin | wsprdemod --live --dial 14.0956\n"};
    static struct listening listening = {.config = {.freq_hz = 1500,
                                                    .search_hz = WSPR_USUAL_SEARCH_HZ,
                                                    .take = take_spots,
                                                    .explain = take_finding}};
    struct wspr_rx_config *config = &listening.config;
    struct audio_reader_config input;
    const char *mode_name = "wspr";
    option_number(&options, "-f, --freq HZ", &config->freq_hz, 20, 5000,
                  "the middle of the search (1500)");
    option_number(&options, "--search HZ", &config->search_hz, 0, WSPR_WIDEST_SEARCH_HZ,
                  "how far from -f to look (150)");
    option_number(&options, "--dial MHZ", &listening.report.dial_mhz, 0, 300000,
                  "add this to give radio frequencies");
    option_flag(&options, "--live", &listening.live,
                "the audio is being heard now: take UTC from the clock");
    add_start_option(&options, &listening.start);
    option_flag(&options, "--json", &listening.report.json, "print events, one JSON object a line");
    option_flag(&options, "--explain", &listening.explain,
                "say what each candidate was taken for, and why");
    option_text(&options, "-m, --mode NAME", &mode_name, NULL);
    add_log_options(&options);
    add_input_options(&options, &input);
    options_parse(&options, argc, argv);

    mode_or_die(mode_name, modes_of_family(&wspr_family));
    options_exclude(&options, "live", "start");
    apply_start_option(&listening.start);
    config->search_hz = MIN(config->search_hz, config->freq_hz);
    listening.rate_given = option_given(&options, "rate");
    input.rate_hz = WSPR_RX_RATE_HZ;
    open_text_log(&options);
    return listen_to_inputs(
        &options, &input,
        &(struct listener){.context = &listening, .begin = begin, .hear = hear, .end = end});
}
