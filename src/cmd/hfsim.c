#include "audio/resampler.h"
#include "channel/path.h"
#include "cli/listen.h"
#include "cli/messages.h"
#include "dsp/maths.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

/* The signal's level is measured over LOOK_AHEAD_S from its first sound, which must come within
 * LONGEST_SILENCE_S. If none does, the level is taken to be that of a modulator's tone. */
enum { LOOK_AHEAD_S = 5, LONGEST_SILENCE_S = 15 };
static const double USUAL_LEVEL_DBFS = -9;
/* The dither in digital silence stays below this. */
static const float FAINTEST_SOUND = 1e-4F;
/* Peaks beyond this are bent toward full scale, which they never reach. */
static const float LIMITER_KNEE = 0.9F;
enum { PIECE = 4096 };

struct simulation {
    struct path_config path_config;
    double level_dbfs, ppm;
    struct audio_writer_config output;

    struct audio_writer *writer;
    struct resampler *clock;
    struct path *path;
    float *held; /* until the level is known */
    size_t held_count, held_limit;
    bool sounded;
};

static void write_limited(struct simulation *simulation, float *samples, size_t count)
{
    const float room = 0.999F - LIMITER_KNEE;
    for (size_t i = 0; i < count; i++) {
        float excess = fabsf(samples[i]) - LIMITER_KNEE;
        if (excess > 0)
            samples[i] = copysignf(LIMITER_KNEE + room * tanhf(excess / room), samples[i]);
    }
    write_audio(simulation->writer, samples, count);
}

static void pass(struct simulation *simulation, const float *samples, size_t count)
{
    for (size_t done = 0, length; done < count; done += length) {
        float piece[PIECE];
        length = MIN(count - done, PIECE);
        memcpy(piece, samples + done, length * sizeof *piece);
        write_limited(simulation, piece, path_process(simulation->path, piece, length));
    }
}

static void open_path(struct simulation *simulation)
{
    struct path_config *config = &simulation->path_config;
    struct failure failure;
    if (isnan(simulation->level_dbfs)) {
        double power = power_while_on(simulation->held, simulation->held_count, config->rate_hz);
        simulation->level_dbfs =
            power > 0 && simulation->sounded ? decibels(power) : USUAL_LEVEL_DBFS;
        if (!simulation->sounded && isfinite(config->snr_db))
            say_warning("no signal to measure; taking its level to be %g dBFS, or give "
                        "--signal-level",
                        USUAL_LEVEL_DBFS);
    }
    config->signal_power = pow(10, simulation->level_dbfs / 10);
    simulation->path = or_die(path_create(config, &failure), &failure);
    say_detail("signal level %.1f dBFS, gain %.1f dB", simulation->level_dbfs,
               2 * decibels(path_gain(simulation->path)));
    pass(simulation, simulation->held, simulation->held_count);
}

static void hold_or_pass(struct simulation *simulation, const float *samples, size_t count)
{
    size_t look_ahead = (size_t)(LOOK_AHEAD_S * simulation->path_config.rate_hz);
    for (; count > 0 && !simulation->path; count--) {
        if (!simulation->sounded && fabsf(*samples) > FAINTEST_SOUND) {
            simulation->sounded = true;
            simulation->held_limit = simulation->held_count + look_ahead;
        }
        simulation->held[simulation->held_count++] = *samples++;
        if (simulation->held_count == simulation->held_limit)
            open_path(simulation);
    }
    pass(simulation, samples, count);
}

static void begin(void *context, const struct audio_input *input)
{
    struct simulation *simulation = context;
    struct failure failure;
    if (simulation->writer)
        return;
    int rate_hz = simulation->path_config.rate_hz = simulation->output.layout.rate_hz =
        input->info.rate_hz;
    simulation->writer = open_audio_output(&simulation->output);
    if (simulation->ppm != 0)
        simulation->clock = or_die(
            resampler_create(rate_hz * (1 + simulation->ppm * 1e-6), rate_hz, &failure), &failure);
    simulation->held_limit = (size_t)(LONGEST_SILENCE_S * rate_hz);
    simulation->held =
        allocate_or_die((size_t)((LONGEST_SILENCE_S + LOOK_AHEAD_S) * rate_hz), sizeof(float));
    if (simulation->path_config.kind == PATH_STEADY && isinf(simulation->path_config.snr_db))
        simulation->level_dbfs = USUAL_LEVEL_DBFS; /* nothing depends on it */
    if (!isnan(simulation->level_dbfs))
        open_path(simulation);
}

static void hear(void *context, const float *samples, size_t count)
{
    struct simulation *simulation = context;
    struct failure failure;
    if (simulation->clock &&
        !(samples = resampler_process(simulation->clock, samples, count, &count, &failure)))
        die("%s", failure.text);
    hold_or_pass(simulation, samples, count);
}

static void finish(struct simulation *simulation)
{
    float piece[PIECE] = {0};
    hear(simulation, piece, 0);
    if (!simulation->path)
        open_path(simulation);
    write_limited(simulation, piece, path_flush(simulation->path, piece, PIECE));
    close_audio_output(simulation->writer);
    path_destroy(simulation->path);
    resampler_destroy(simulation->clock);
    free(simulation->held);
}

int main(int argc, char **argv)
{
    struct options options = {.program = "hfsim",
                              .operands = "[FILE]...",
                              .summary = "Pass audio through a simulated radio path.",
                              .examples =
                                  "  echo 'CQ de N0CALL' | pskmod | hfsim --snr -10 | pskdemod\n"
                                  "  hfsim --path poor --snr 0 --seed 7 -o faded.wav clean.wav\n"};
    struct simulation simulation = {.path_config = {.snr_db = INFINITY, .seed = 1},
                                    .level_dbfs = NAN};
    struct path_config *path = &simulation.path_config;
    struct audio_reader_config input;
    option_number(&options, "--snr DB", &path->snr_db, -60, 100,
                  "add noise: signal over the noise in 2500 Hz");
    option_number(&options, "--signal-level DBFS", &simulation.level_dbfs, -120, 0,
                  "the signal's RMS level (measured over 5 s)");
    option_choice(&options, "--path NAME", &path->kind, path_names,
                  "fading: slow, moderate, poor or flutter");
    option_number(&options, "--offset HZ", &path->offset_hz, -4000, 4000, "shift every frequency");
    option_number(&options, "--drift HZ_PER_S", &path->drift_hz_per_s, -100, 100,
                  "and keep on shifting it");
    option_number(&options, "--ppm N", &simulation.ppm, -100000, 100000,
                  "how fast the sender's sound card runs");
    option_integer(&options, "--seed N", &path->seed, 0, INT_MAX,
                   "for the noise and the fading (1)");
    add_output_options(&options, &simulation.output);
    add_input_options(&options, &input);
    options_parse(&options, argc, argv);

    refuse_to_overwrite_input(&options, simulation.output.path);
    simulation.output.layout = (struct pcm_layout){input.raw.rate_hz, input.raw.format, 1, 0};
    audio_writer_destroy(open_audio_output(&simulation.output)); /* refuses before any waiting */
    struct listener listener = {
        .context = &simulation, .joins_inputs = true, .begin = begin, .hear = hear};
    int status = listen_to_inputs(&options, &input, &listener);
    if (simulation.writer)
        finish(&simulation);
    return status;
}
