#include "cmd/spectrum/spectrum_table.h"

#include "audio/resampler.h"
#include "cli/json.h"
#include "cli/messages.h"

#include "report/peaks.h"
#include "scan/whole_band.h"

#include <stdlib.h>

/* With four bins in the place of each, one of them is within 0.06 dB of any tone. */
enum { PADDING = 4 };
static const double LOWEST_DBFS = -200;

struct spectrum_table {
    struct spectrum_table_config config;
    struct waterfall_config span;
    struct periodogram *periodogram;
    struct resampler *resampler;
    struct scanner *scanner; /* names the signals that have several peaks */
    struct roster *roster;
    struct signal_list list;
    int64_t frames;
    size_t bins;
    double sums[];
};

static void take_frame(void *context, const float *powers)
{
    struct spectrum_table *table = context;
    for (size_t i = 0; i < table->bins; i++)
        table->sums[i] += powers[i];
    table->frames++;
}

static void take_event(void *context, const struct scan_event *event)
{
    roster_take(context, event);
}

static void start_scanner(struct spectrum_table *table)
{
    struct failure failure;
    struct scanner_config config = scanner_defaults();
    scan_whole_band(&config);
    config.from_hz = table->span.from_hz;
    config.to_hz = table->span.to_hz;
    table->roster = or_die(roster_create(WIDE_ROSTER_SIZE, &failure), &failure);
    config.events = (struct event_sink){take_event, table->roster};
    table->scanner = or_die(scanner_create(&config, &failure), &failure);
    table->resampler =
        or_die(resampler_create((int)table->span.rate_hz, AUDIO_RATE_HZ, &failure), &failure);
}

struct spectrum_table *spectrum_table_create(const struct spectrum_table_config *config,
                                             const struct waterfall_config *span)
{
    struct failure failure;
    size_t size = span->fft_size ? span->fft_size
                                 : periodogram_size_for(span->rate_hz, span->to_hz - span->from_hz);
    size_t padding = config->peaks ? 1 : PADDING, bins = size * padding / 2 + 1;
    struct spectrum_table *table = allocate_or_die(1, sizeof *table + bins * sizeof(double));
    table->config = *config;
    table->span = *span;
    table->span.fft_size = size;
    table->bins = bins;
    table->periodogram =
        or_die(periodogram_create(
                   &(struct periodogram_config){size, size / 2, padding, take_frame, table, false},
                   &failure),
               &failure);
    if (config->peaks)
        start_scanner(table);
    return table;
}

void spectrum_table_destroy(struct spectrum_table *table)
{
    scanner_destroy(table->scanner);
    resampler_destroy(table->resampler);
    periodogram_destroy(table->periodogram);
    free(table->roster);
    free(table);
}

/* A count of 0 ends the input. */
static void scan(struct spectrum_table *table, const float *samples, size_t count)
{
    struct failure failure;
    size_t made;
    samples = resampler_process(table->resampler, samples, count, &made, &failure);
    if (!samples || !scanner_process(table->scanner, samples, made, &failure) ||
        (count == 0 && !scanner_finish(table->scanner, &failure)))
        die("%s", failure.text);
}

void spectrum_table_process(struct spectrum_table *table, const float *samples, size_t count)
{
    periodogram_process(table->periodogram, samples, count);
    if (table->scanner)
        scan(table, samples, count);
}

static void print_signals(struct spectrum_table *table, const struct audio_input *input,
                          double bin_hz)
{
    struct failure failure;
    scan(table, (float[1]){0}, 0);
    for (size_t i = 0; i < table->bins; i++) /* a sine of amplitude 1 has a power of a half */
        table->sums[i] /= 2 * PERIODOGRAM_NOISE_BINS * bin_hz * (double)table->frames;
    struct mean_spectrum spectrum = {table->sums, table->bins, bin_hz, (double)table->frames};
    if (!list_signals(&spectrum, table->span.from_hz, table->span.to_hz, table->roster,
                      &table->list, &failure))
        die("%s", failure.text);
    for (size_t i = 0; i < table->list.count; i++) {
        const struct listed_signal *signal = &table->list.signals[i];
        if (!table->config.json) {
            print("%.1f\t%.1f\t%.0f\n", signal->freq_hz, signal->snr_db, signal->width_hz);
            continue;
        }
        json_begin_signal("peak", (int)i + 1, 0, signal->mode ? signal->mode->name : "unknown",
                          signal->freq_hz, input->file);
        json_number("snr", signal->snr_db, 1);
        json_number("width", signal->width_hz, 0);
        json_end();
    }
    if (table->list.count == 0)
        say_warning("%s: no signal found", input->name);
}

static void print_levels(const struct spectrum_table *table, const struct audio_input *input,
                         double bin_hz)
{
    for (size_t bin = (size_t)ceil(table->span.from_hz / bin_hz);
         (double)bin * bin_hz <= table->span.to_hz; bin++) {
        double sum = 0;
        for (size_t i = bin ? bin * PADDING - PADDING / 2 : 0;
             i < MIN(bin * PADDING + PADDING / 2, table->bins); i++)
            sum = MAX(sum, table->sums[i]);
        double level_db = MAX(decibels(sum / (double)table->frames), LOWEST_DBFS);
        if (!table->config.json) {
            print("%.2f\t%.2f\n", (double)bin * bin_hz, round(100 * level_db) / 100 + 0.0);
            continue;
        }
        json_begin("bin");
        json_number("freq", (double)bin * bin_hz, 2);
        json_number("dbfs", level_db, 2);
        json_string("file", input->file);
        json_end();
    }
}

void spectrum_table_print(struct spectrum_table *table, const struct audio_input *input)
{
    char name[1024];
    double bin_hz = table->span.rate_hz / (double)table->span.fft_size;
    periodogram_finish(table->periodogram);
    if (input->file && !table->config.json)
        print("# %s\n", harmless(input->file, name, sizeof name));
    if (table->config.peaks)
        print_signals(table, input, bin_hz);
    else
        print_levels(table, input, bin_hz);
}
