#include "base/system.h"
#include "cli/listen.h"
#include "cli/messages.h"
#include "cli/mode_option.h"
#include "cli/recording.h"
#include "cli/spot_report.h"

/* With --live, the clock is read against the audio over stretches this long. Audio is never early,
 * so the reading at which it seems least late is the true one. It counts if the one before agrees.
 */
static const double CLOCK_STRETCH_S = 20, STEADY_S = 1;

struct listening {
    struct wspr_rx_config config;
    struct start_time start;
    bool live;
    struct spot_report report;
    const struct audio_input *input;
    struct wspr_rx *rx;
    double heard_s, clock_read_s, earliest_start_s, last_start_s;
    int first_id;
};

static void take_spots(void *context, double due_s, struct wspr_spot *spots, size_t count)
{
    report_spots(&((struct listening *)context)->report, due_s, spots, count);
}

static void set_start(struct listening *listening, double utc_s)
{
    listening->report.start = (struct start_time){"known", utc_s};
    wspr_rx_expect(listening->rx, WSPR_START_S - fmod(utc_s, WSPR_SLOT_S));
}

static void begin(void *context, const struct audio_input *input)
{
    struct listening *listening = context;
    struct failure failure;
    double utc_s = listening->live ? utc_now_s() : listening->start.utc_s;
    listening->input = input;
    listening->rx = or_die(wspr_rx_create(&listening->config, &failure), &failure);
    listening->heard_s = listening->clock_read_s = 0;
    listening->earliest_start_s = INFINITY;
    listening->last_start_s = utc_s;
    listening->first_id = listening->report.last_id;
    listening->report.file = input->file;
    listening->report.start = (struct start_time){0};
    if (listening->live || listening->start.text || start_from_name(input->name, &utc_s))
        set_start(listening, utc_s);
}

static void read_clock(struct listening *listening)
{
    double start_s = utc_now_s() - listening->heard_s;
    listening->earliest_start_s = MIN(listening->earliest_start_s, start_s);
    if (listening->heard_s < listening->clock_read_s + CLOCK_STRETCH_S)
        return;
    if (fabs(listening->earliest_start_s - listening->last_start_s) < STEADY_S)
        set_start(listening, listening->earliest_start_s);
    listening->last_start_s = listening->earliest_start_s;
    listening->clock_read_s = listening->heard_s;
    listening->earliest_start_s = INFINITY;
}

static void hear(void *context, const float *samples, size_t count)
{
    struct listening *listening = context;
    listening->heard_s += (double)count / WSPR_RX_RATE_HZ;
    if (listening->live)
        read_clock(listening);
    wspr_rx_process(listening->rx, samples, count);
}

static void end(void *context)
{
    struct listening *listening = context;
    wspr_rx_finish(listening->rx);
    wspr_rx_destroy(listening->rx);
    listening->start.utc_s += listening->heard_s;
    if (listening->report.last_id == listening->first_id)
        say_warning("%s: no signal found%s", listening->input->name,
                    listening->heard_s < WSPR_SYMBOLS * WSPR_SYMBOL_S
                        ? "; a transmission lasts 111 s"
                        : "");
}

int main(int argc, char **argv)
{
    struct options options = {
        .program = "wsprdemod",
        .operands = "[FILE]...",
        .summary = "Turn WSPR audio into spots. It finds the slots by itself.",
        .examples = "  wsprmod --text 'K1ABC FN42 37' | hfsim --snr -30 | wsprdemod\n"
                    "  sndin | wsprdemod --live --dial 14.0956\n"};
    static struct listening listening = {
        .config = {1500, WSPR_USUAL_SEARCH_HZ, take_spots, &listening}};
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
    option_text(&options, "-m, --mode NAME", &mode_name, NULL);
    add_log_options(&options);
    add_input_options(&options, &input);
    options_parse(&options, argc, argv);

    mode_or_die(mode_name, FAMILY_BIT(FAMILY_WSPR));
    options_exclude(&options, "live", "start");
    apply_start_option(&listening.start);
    config->search_hz = MIN(config->search_hz, config->freq_hz);
    input.rate_hz = WSPR_RX_RATE_HZ;
    start_recording(&options);
    return listen_to_inputs(
        &options, &input,
        &(struct listener){.context = &listening, .begin = begin, .hear = hear, .end = end});
}
