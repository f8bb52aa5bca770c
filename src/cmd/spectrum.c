#include "cli/messages.h"
#include "cli/picture_options.h"
#include "cli/screen.h"
#include "cli/terminal.h"
#include "cmd/spectrum/spectrum_screen.h"
#include "cmd/spectrum/spectrum_table.h"
#include "view/chart.h"

#include <string.h>
#include <unistd.h>

struct display {
    struct waterfall_config span;
    struct spectrum_table_config table_config;
    const char *picture_path;
    bool average;

    const struct audio_input *input;
    struct spectrum_table *table;
    struct waterfall *whole, *scrolling;
    struct spectrum_screen screen;
};

static void begin(void *context, const struct audio_input *input)
{
    struct display *display = context;
    struct waterfall_config span = display->span;
    struct failure failure;
    span.rate_hz = input->info.rate_hz;
    span.length_s = input->info.length_s;
    span.to_hz = MIN(span.to_hz, span.rate_hz / 2.0);
    if (span.from_hz >= span.to_hz)
        die("%s reaches only %g Hz; give a lower --from", input->name, span.to_hz);
    display->input = input;
    display->screen = (struct spectrum_screen){.name = input->name, .mean = display->average};

    bool drawn = display->picture_path || isatty(STDOUT_FILENO);
    bool listed = display->table_config.peaks || display->table_config.json || !drawn;
    if (listed)
        display->table = spectrum_table_create(&display->table_config, &span);
    if (display->picture_path || !listed)
        display->whole = or_die(waterfall_create(&span, &failure), &failure);
    span.scrolls = true;
    if (!listed && !display->picture_path && span.length_s == 0 && screen_is_addressable())
        display->scrolling = or_die(waterfall_create(&span, &failure), &failure);
}

static void hear(void *context, const float *samples, size_t count)
{
    struct display *display = context;
    level_meter_process(&display->screen.meter, audio_reader_peak(display->input->reader),
                        (double)count / display->input->info.rate_hz);
    if (display->table)
        spectrum_table_process(display->table, samples, count);
    if (display->whole)
        waterfall_process(display->whole, samples, count);
    if (display->scrolling) {
        waterfall_process(display->scrolling, samples, count);
        show_live_spectrum(&display->screen, display->scrolling);
    }
}

static void end(void *context)
{
    struct display *display = context;
    struct chart chart = {.waterfall = display->whole,
                          .title = basename(display->input->name),
                          .mean_only = display->average};
    struct failure failure;
    terminal_restore();
    if (display->whole)
        waterfall_finish(display->whole);
    if (display->picture_path && !chart_save(&chart, display->picture_path, &failure))
        die("%s", failure.text);
    if (display->table) {
        spectrum_table_print(display->table, display->input);
        spectrum_table_destroy(display->table);
    } else if (!display->picture_path) {
        show_whole_spectrum(&display->screen, display->whole);
    }
    waterfall_destroy(display->whole);
    waterfall_destroy(display->scrolling);
    display->table = NULL;
    display->whole = display->scrolling = NULL;
}

int main(int argc, char **argv)
{
    struct options options = {
        .program = "spectrum",
        .operands = "[FILE]...",
        .summary = "Show audio as a waterfall on a terminal or in a PNG, or as a table in a pipe.",
        .examples = "  sndin | spectrum\n"
                    "  spectrum -o night.png night.flac\n"
                    "  spectrum --peaks recording.mp3 | head -n 3\n"};
    struct display display = {.span = {.from_hz = 200, .to_hz = 3500}};
    struct audio_reader_config input;
    int fft_size = 0;
    option_text(&options, "-o, --output FILE", &display.picture_path, "draw a PNG");
    option_flag(&options, "--peaks", &display.table_config.peaks,
                "list the signals: Hz, SNR and width");
    option_flag(&options, "--json", &display.table_config.json,
                "print the table or the list as JSON");
    add_span_options(&options, &display.span.from_hz, &display.span.to_hz, 0, MAX_RATE_HZ / 2.0);
    option_integer(&options, "--fft N", &fft_size, 64, 1 << 18,
                   "samples in a frame (enough for 4 Hz bins)");
    option_flag(&options, "--average", &display.average, "show the mean of all the audio, large");
    add_input_options(&options, &input);
    options_parse(&options, argc, argv);

    display.span.fft_size = (size_t)fft_size;
    check_span(display.span.from_hz, display.span.to_hz);
    check_picture_path(&options, display.picture_path, true);
    struct listener listener = {.context = &display, .begin = begin, .hear = hear, .end = end};
    return listen_to_inputs(&options, &input, &listener);
}
