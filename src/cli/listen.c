#include "cli/listen.h"

#include "base/system.h"
#include "cli/messages.h"
#include "cli/stop.h"
#include "cli/text_log.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const double PROGRESS_DELAY_S = 1, PROGRESS_STEP_S = 0.2;

static void tell_flaws(struct audio_reader *reader, struct audio_input *input)
{
    struct failure warning;
    if (!audio_reader_warning(reader, &warning))
        return;
    say_warning("%s: %s", input->name, warning.text);
    if (input->outcome == INPUT_WHOLE && audio_reader_is_damaged(reader)) {
        input->outcome = INPUT_DAMAGED;
        input->problem = warning;
    }
}

static bool pump(struct audio_reader *reader, struct audio_input *input,
                 const struct listener *listener, struct failure *failure)
{
    double heard_s = 0, progress_at_s = monotonic_s() + PROGRESS_DELAY_S;
    size_t count;
    const float *samples;
    listener->begin(listener->context, input);
    if (listener->end)
        audio_reader_on_signal(reader, stop_requested);
    while ((samples = audio_reader_read(reader, &count, failure)) && !stop_requested() &&
           count > 0) {
        tell_flaws(reader, input);
        listener->hear(listener->context, samples, count);
        flush_output();
        heard_s += (double)count / (input->info.is_iq ? 2 : 1) / input->info.rate_hz;
        if (input->info.length_s > 0 && monotonic_s() >= progress_at_s) {
            show_progress(input->name, heard_s / input->info.length_s);
            progress_at_s = monotonic_s() + PROGRESS_STEP_S;
        }
    }

    clear_progress();
    if (listener->end)
        listener->end(listener->context);
    flush_output();
    tell_flaws(reader, input);
    if (!samples && heard_s > 0)
        input->outcome = INPUT_DAMAGED;
    if (stop_requested() && (input->file || input->info.length_s > 0)) {
        input->outcome = INPUT_UNREADABLE;
        fail(&input->problem, "reading it was interrupted after %.1f s", heard_s);
    } else if (samples && heard_s == 0 && input->outcome == INPUT_WHOLE && !stop_requested()) {
        input->outcome = INPUT_EMPTY;
        fail(&input->problem, "it has a header, but no samples");
    }
    return samples != NULL;
}

static void tell_assumptions(const struct audio_input *input, const char *path,
                             const struct audio_reader_config *config)
{
    const struct audio_info *info = &input->info;
    char text[400];
    if (info->raw && config->type == AUDIO_UNKNOWN && audio_type_of_name(path) > AUDIO_RAW)
        say_warning("%s has no header; reading it as raw %s at %.0f Hz", path,
                    info->is_iq ? "I/Q" : "audio", info->exact_rate_hz);
    if (info->is_iq || info->facts.is_iq.origin == FROM_SIGMF) {
        describe_facts(&info->facts, text, sizeof text);
        say_detail("%s: %s", input->name, text);
    }
    if (!info->is_iq && (config->center_hz > 0 || config->swaps_iq)) {
        say_warning("%s: this is read as audio, so --%s does nothing; if it is I/Q, give --iq",
                    input->name, config->swaps_iq ? "swap-iq" : "center");
    }
}

static bool read_input(struct audio_input *input, const struct audio_reader_config *config,
                       const struct listener *listener, struct failure *failure)
{
    struct audio_reader *reader = audio_reader_create(input->path, config, failure);
    if (!reader)
        return false;
    input->info = *audio_reader_info(reader);
    input->reader = reader;
    if (!input->info.empty)
        tell_assumptions(input, input->path, config);
    bool heard = !listener->accepts || listener->accepts(listener->context, input, failure);
    if (!heard && !input->file)
        die_of_usage("%s", failure->text);
    heard = heard && (input->info.empty ? fail(failure, "this is empty; there is no audio to read")
                                        : pump(reader, input, listener, failure));
    audio_reader_destroy(reader);
    return heard;
}

bool listen_to_input(struct audio_input *input, const struct audio_reader_config *config,
                     const struct listener *listener)
{
    struct failure failure;
    bool is_read = read_input(input, config, listener, &failure);
    if (!is_read) {
        say_error("%s: %s", input->name, failure.text);
        if (input->outcome != INPUT_DAMAGED)
            input->outcome = input->info.empty ? INPUT_EMPTY : INPUT_UNREADABLE;
        input->problem = failure;
    }
    if (listener->conclude) {
        listener->conclude(listener->context, input);
        flush_output();
    }
    return is_read;
}

struct audio_input name_input(const char *path, size_t input_count)
{
    return (struct audio_input){.path = path,
                                .name = strcmp(path, "-") ? path : "standard input",
                                .file = input_count > 1 ? path : NULL};
}

int listen_to_inputs(const struct options *options, const struct audio_reader_config *config,
                     const struct listener *listener)
{
    if (options->word_count == 0 && isatty(STDIN_FILENO))
        die_of_usage("standard input is a terminal; name an audio file, or pipe audio in");
    struct audio_reader_config reading = *config;
    int status = EXIT_SUCCESS;
    size_t count;
    char **files = options_files(options, &count);
    if (listener->end)
        catch_stops();
    for (size_t i = 0; i < count && !stop_requested(); i++) {
        struct audio_input input = name_input(files[i], count);
        if (!listen_to_input(&input, &reading, listener))
            status = EXIT_FAILURE;
        if (listener->joins_inputs && !reading.rate_hz && !input.info.empty)
            reading.rate_hz = input.info.rate_hz;
    }
    close_text_log();
    return end_if_stopped(status);
}
