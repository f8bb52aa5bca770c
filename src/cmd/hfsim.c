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
    if (!path_needs_level(&simulation->path_config))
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

static void add_detuning_options(struct options *options, struct detuning_config *config)
{
    *config = (struct detuning_config){.doppler_limit_hz = 600,
                                       .doppler_nearest_s = 10,
                                       .retune_turn_s = 0.3,
                                       .warm_up_s = 60,
                                       .wander_s = 1,
                                       .chirp_s = 0.025};
    option_number(options, "--offset HZ", &config->offset_hz, -4000, 4000, "shift every frequency");
    option_number(options, "--drift HZ_PER_S", &config->drift_hz_per_s, -100, 100,
                  "and keep on shifting it");
    option_number(options, "--doppler HZ_PER_S", &config->doppler_hz_per_s, -1000, 1000,
                  "a satellite's pass, this steep at its nearest");
    option_number(options, "--doppler-limit HZ", &config->doppler_limit_hz, 1, 100000, NULL);
    option_number(options, "--doppler-time S", &config->doppler_nearest_s, 0, 86400, NULL);
    option_number(options, "--retune S", &config->retune_every_s, 0.01, 86400, NULL);
    option_number(options, "--retune-time S", &config->retune_turn_s, 0, 60, NULL);
    option_number(options, "--wander HZ", &config->wander_rms_hz, 0, 1000,
                  "an unstable oscillator's RMS error");
    option_number(options, "--wander-time S", &config->wander_s, 0.01, 3600, NULL);
    option_number(options, "--warm-up HZ", &config->warm_up_hz, -4000, 4000, NULL);
    option_number(options, "--warm-up-time S", &config->warm_up_s, 0.01, 86400, NULL);
    option_number(options, "--linewidth HZ", &config->linewidth_hz, 0, 1000, NULL);
    option_number(options, "--chirp HZ", &config->chirp_hz, -1000, 1000, NULL);
    option_number(options, "--chirp-time S", &config->chirp_s, 0.001, 10, NULL);
}

static void add_path_options(struct options *options, struct path_config *config)
{
    *config = (struct path_config){.snr_db = INFINITY, .crash_db = 20, .gain_step_s = 3, .seed = 1};
    option_number(options, "--snr DB", &config->snr_db, -60, 100,
                  "add noise: signal over the noise in 2500 Hz");
    option_choice(options, "--path NAME", &config->kind, path_names,
                  "fading: slow, moderate, poor, flutter or aurora");
    option_number(options, "--spread HZ", &config->spread_hz, 0.001, 500, NULL);
    add_detuning_options(options, &config->detuning);
    option_number(options, "--room S", &config->reverberation_s, 0, 5,
                  "reverberation that lasts this long");
    option_number(options, "--static PER_S", &config->crashes_per_s, 0, 1000, NULL);
    option_number(options, "--static-level DB", &config->crash_db, -60, 80, NULL);
    option_number(options, "--gain-step DB", &config->gain_step_db, -80, 80, NULL);
    option_number(options, "--gain-step-time S", &config->gain_step_s, 0.01, 86400, NULL);
    option_integer(options, "--seed N", &config->seed, 0, INT_MAX, "for all that is random (1)");
}

/* An option that only shapes an effect would do nothing by itself. */
static void refuse_idle_options(const struct options *options, const struct path_config *config)
{
    static const char *const needs[][2] = {
        {"doppler-limit", "doppler"}, {"doppler-time", "doppler"},    {"retune-time", "retune"},
        {"wander-time", "wander"},    {"warm-up-time", "warm-up"},    {"chirp-time", "chirp"},
        {"static-level", "static"},   {"gain-step-time", "gain-step"}};
    for (size_t i = 0; i < COUNT_OF(needs); i++)
        if (option_given(options, needs[i][0]) && !option_given(options, needs[i][1]))
            die_of_usage("--%s does nothing alone; give --%s too", needs[i][0], needs[i][1]);
    if (config->spread_hz > 0 && config->kind == PATH_STEADY)
        die_of_usage("--spread does nothing on a steady path; give --path too");
    if (option_given(options, "retune") && !option_given(options, "drift") &&
        !option_given(options, "doppler"))
        die_of_usage("--retune has nothing to take back; give --drift or --doppler too");
}

int main(int argc, char **argv)
{
    struct options options = {.program = "hfsim",
                              .operands = "[FILE]...",
                              .summary = "Pass audio through a simulated radio path.",
                              .examples =
                                  "  echo 'CQ de N0CALL' | pskmod | hfsim --snr -10 | pskdemod\n"
                                  "  hfsim --path poor --snr 0 --seed 7 -o faded.wav clean.wav\n"};
    struct simulation simulation = {.level_dbfs = NAN};
    struct audio_reader_config input;
    add_path_options(&options, &simulation.path_config);
    option_number(&options, "--signal-level DBFS", &simulation.level_dbfs, -120, 0, NULL);
    option_number(&options, "--ppm N", &simulation.ppm, -100000, 100000,
                  "how fast the sender's sound card runs");
    add_output_options(&options, &simulation.output);
    add_input_options(&options, &input);
    options_parse(&options, argc, argv);
    refuse_idle_options(&options, &simulation.path_config);

    refuse_to_overwrite_input(&options, simulation.output.path);
    simulation.output.layout = (struct pcm_layout){
        .rate_hz = input.raw.rate_hz, .format = input.raw.format, .channels = 1};
    audio_writer_destroy(open_audio_output(&simulation.output)); /* refuses before any waiting */
    struct listener listener = {
        .context = &simulation, .joins_inputs = true, .begin = begin, .hear = hear};
    int status = listen_to_inputs(&options, &input, &listener);
    if (simulation.writer)
        finish(&simulation);
    return status;
}
