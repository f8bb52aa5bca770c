#include "base/workers.h"
#include "cli/messages.h"
#include "cli/picture_options.h"
#include "cli/screen.h"
#include "cli/terminal.h"
#include "cmd/spectrum/spectrum_screen.h"
#include "cmd/spectrum/spectrum_table.h"
#include "dsp/ddc.h"
#include "rx/rx.h"
#include "view/chart.h"
#include "view/spectrogram.h"

#include <string.h>
#include <unistd.h>

struct display {
    struct span_options asked;
    int fft_size;
    struct spectrum_table_config table_config;
    const char *picture_path;
    bool average;

    const struct audio_input *input;
    struct reception reception;
    struct waterfall_config span;
    struct ddc *ddc; /* for I/Q */
    struct spectrum_table *table;
    struct waterfall *whole, *scrolling;
    struct spectrum_screen screen;
};

static bool accepts(void *context, const struct audio_input *input, struct failure *failure)
{
    struct display *display = context;
    const struct passband *passband = &display->reception.passband;
    const struct audio_info *info = &input->info;
    reception_begin(&display->reception, input, 0, MAX_RATE_HZ / 2.0);
    display->span =
        (struct waterfall_config){.rate_hz = info->rate_hz,
                                  .from_hz = info->is_iq ? passband->low_hz : USUAL_FROM_HZ,
                                  .to_hz = info->is_iq ? passband->high_hz : USUAL_TO_HZ,
                                  .fft_size = (size_t)display->fft_size,
                                  .length_s = info->length_s,
                                  .is_complex = info->is_iq,
                                  .dial = passband->dial};
    return place_span(&display->asked, passband, &display->span.from_hz, &display->span.to_hz,
                      failure);
}

static void show(void *context, const float *samples, size_t count)
{
    struct display *display = context;
    if (display->table)
        spectrum_table_process(display->table, samples, count);
    if (display->whole)
        waterfall_process(display->whole, samples, count);
    if (display->scrolling) {
        waterfall_process(display->scrolling, samples, count);
        show_live_spectrum(&display->screen, display->scrolling);
    }
}

/* Audio is shown as it comes, and of I/Q only the span is taken out. */
static void fit_span_to_input(struct display *display)
{
    struct waterfall_config *span = &display->span;
    struct failure failure;
    if (span->is_complex) {
        struct ddc_config wanted = {.rate_hz = display->input->info.exact_rate_hz,
                                    .from_hz = span->from_hz,
                                    .to_hz = span->to_hz,
                                    .take = show,
                                    .context = display};
        display->ddc = or_die(ddc_create(&wanted, &failure), &failure);
        span->rate_hz = ddc_rate_hz(display->ddc);
        span->centre_hz = ddc_centre_hz(display->ddc);
        return;
    }
    span->to_hz = MIN(span->to_hz, span->rate_hz / 2);
    if (span->from_hz >= span->to_hz)
        die("%s reaches only %g Hz; give a lower --from", display->input->name, span->to_hz);
}

static void begin(void *context, const struct audio_input *input)
{
    struct display *display = context;
    struct failure failure;
    display->input = input;
    display->screen = (struct spectrum_screen){.name = input->name, .mean = display->average};
    fit_span_to_input(display);

    struct waterfall_config span = display->span;
    bool drawn = display->picture_path || isatty(STDOUT_FILENO);
    bool listed = display->table_config.peaks || display->table_config.json || !drawn;
    struct waterfall_config listed_span = span;
    if (!span.is_complex && !display->table_config.json)
        listed_span.dial = (struct dial){0}; /* audio's first column is in Hz, whatever its name */
    if (listed)
        display->table =
            spectrum_table_create(&display->table_config, &listed_span, input, &display->reception);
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
                        (double)count / display->reception.floats_per_s);
    if (display->table)
        spectrum_table_hear(display->table, samples, count);
    if (display->ddc)
        ddc_process(display->ddc, samples, count);
    else
        show(display, samples, count);
}

static void end(void *context)
{
    struct display *display = context;
    struct chart chart = {.waterfall = display->whole,
                          .title = basename(display->input->name),
                          .mean_only = display->average};
    struct failure failure;
    if (display->ddc)
        ddc_finish(display->ddc);
    terminal_restore();
    if (display->whole)
        waterfall_finish(display->whole);
    if (display->picture_path && !chart_save(&chart, display->picture_path, &failure))
        die("%s", failure.text);
    if (display->table) {
        spectrum_table_print(display->table);
        spectrum_table_destroy(display->table);
    } else if (!display->picture_path) {
        show_whole_spectrum(&display->screen, display->whole);
    }
    waterfall_destroy(display->whole);
    waterfall_destroy(display->scrolling);
    ddc_destroy(display->ddc);
    display->ddc = NULL;
    display->table = NULL;
    display->whole = display->scrolling = NULL;
}

int main(int argc, char **argv)
{
    struct options options = {
        .program = "spectrum",
        .operands = "[FILE]...",
        .summary = "Show audio or I/Q as a waterfall on a terminal or in a PNG, or as a table.",
        .examples = "  sndin | spectrum\n"
                    "  spectrum -o night.png night.flac\n"
                    "  spectrum --peaks recording.mp3 | head -n 3\n"
                    "  spectrum --from 14000kHz --to 14070kHz contest.sigmf-meta\n"};
    struct display display = {.reception.threads = core_count()};
    struct audio_reader_config input;
    option_text(&options, "-o, --output FILE", &display.picture_path, "draw a PNG");
    option_flag(&options, "--peaks", &display.table_config.peaks,
                "list the signals: frequency, SNR and width");
    option_flag(&options, "--json", &display.table_config.json,
                "print the table or the list as JSON");
    declare_span_options(&options, &display.asked, true);
    option_integer(&options, "--fft N", &display.fft_size, 64, 1 << 18,
                   "samples in a frame (enough for 4 Hz bins)");
    option_flag(&options, "--average", &display.average, "show the mean of all the input, large");
    add_input_options(&options, &input);
    add_iq_options(&options, &input);
    options_parse(&options, argc, argv);

    check_picture_path(&options, display.picture_path, true);
    struct listener listener = {
        .context = &display, .accepts = accepts, .begin = begin, .hear = hear, .end = end};
    return listen_to_inputs(&options, &input, &listener);
}
