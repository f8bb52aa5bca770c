#include "cmd/hfsim/settings.h"

#include "base/system.h"
#include "base/utc.h"
#include "cli/messages.h"
#include "cli/start_option.h"

#include <limits.h>

enum { USUAL_IQ_RATE_HZ = 48000, LARGEST_AUDIO_OFFSET_HZ = 4000 };

/* What was typed, where its meaning depends on other options. */
struct typed {
    bool iq;
    int format, iq_rate_hz;
    const char *offset, *center;
    struct start_time start;
};

static void add_detuning_options(struct options *options, struct detuning_config *config,
                                 struct typed *typed)
{
    *config = (struct detuning_config){.doppler_limit_hz = 600,
                                       .doppler_nearest_s = 10,
                                       .retune_turn_s = 0.3,
                                       .warm_up_s = 60,
                                       .wander_s = 1,
                                       .chirp_s = 0.025};
    option_text(options, "--offset HZ", &typed->offset, "shift every frequency");
    option_number(options, "--drift HZ_PER_S", &config->drift_hz_per_s, -100, 100,
                  "and keep on shifting it");
    option_number(options, "--doppler HZ_PER_S", &config->doppler_hz_per_s, -1000, 1000,
                  "a satellite's pass, this steep at its nearest");
    option_number(options, "--doppler-limit HZ", &config->doppler_limit_hz, 1, 100000, NULL);
    option_number(options, "--doppler-time S", &config->doppler_nearest_s, 0, 86400, NULL);
    option_number(options, "--retune S", &config->retune_every_s, 0.01, 86400, NULL);
    option_number(options, "--retune-time S", &config->retune_turn_s, 0, 60, NULL);
    option_number(options, "--wander HZ", &config->wander_rms_hz, 0, 1000, NULL);
    option_number(options, "--wander-time S", &config->wander_s, 0.01, 3600, NULL);
    option_number(options, "--warm-up HZ", &config->warm_up_hz, -4000, 4000, NULL);
    option_number(options, "--warm-up-time S", &config->warm_up_s, 0.01, 86400, NULL);
    option_number(options, "--linewidth HZ", &config->linewidth_hz, 0, 1000, NULL);
    option_number(options, "--chirp HZ", &config->chirp_hz, -1000, 1000, NULL);
    option_number(options, "--chirp-time S", &config->chirp_s, 0.001, 10, NULL);
}

static void add_path_options(struct options *options, struct path_config *config,
                             struct typed *typed)
{
    *config = (struct path_config){.snr_db = INFINITY, .crash_db = 20, .gain_step_s = 3, .seed = 1};
    option_number(options, "--snr DB", &config->snr_db, -60, 100,
                  "add noise: signal over the noise in 2500 Hz");
    option_choice(options, "--path NAME", &config->kind, path_names,
                  "fading: slow, moderate, poor, flutter or aurora");
    option_number(options, "--spread HZ", &config->spread_hz, 0.001, 500, NULL);
    add_detuning_options(options, &config->detuning, typed);
    option_number(options, "--room S", &config->reverberation_s, 0, 5, NULL);
    option_number(options, "--static PER_S", &config->crashes_per_s, 0, 1000, NULL);
    option_number(options, "--static-level DB", &config->crash_db, -60, 80, NULL);
    option_number(options, "--gain-step DB", &config->gain_step_db, -80, 80, NULL);
    option_number(options, "--gain-step-time S", &config->gain_step_s, 0.01, 86400, NULL);
    option_number(options, "--filter HZ", &config->radio.width_hz, 20, 4000, NULL);
    option_number(options, "--filter-freq HZ", &config->radio.centre_hz, 50, 96000, NULL);
    option_number(options, "--agc S", &config->radio.agc_s, 0.001, 60, NULL);
    option_integer(options, "--seed N", &config->seed, 0, INT_MAX, "for all that is random (1)");
}

/* An option that only shapes an effect would do nothing by itself. */
static void refuse_idle_options(const struct options *options, const struct path_config *config)
{
    static const char *const needs[][2] = {
        {"doppler-limit", "doppler"}, {"doppler-time", "doppler"},     {"retune-time", "retune"},
        {"wander-time", "wander"},    {"warm-up-time", "warm-up"},     {"chirp-time", "chirp"},
        {"static-level", "static"},   {"gain-step-time", "gain-step"}, {"start", "center"},
        {"repeat", "stations"},       {"duration", "stations"},        {"filter-freq", "filter"}};
    for (size_t i = 0; i < COUNT_OF(needs); i++)
        if (option_given(options, needs[i][0]) && !option_given(options, needs[i][1]))
            die_of_usage("--%s does nothing alone; give --%s too", needs[i][0], needs[i][1]);
    if (config->spread_hz > 0 && config->kind == PATH_STEADY)
        die_of_usage("--spread does nothing on a steady path; give --path too");
    if (option_given(options, "retune") && !option_given(options, "drift") &&
        !option_given(options, "doppler"))
        die_of_usage("--retune has nothing to take back; give --drift or --doppler too");
}

static void add_iq_output_options(struct options *options, struct hfsim_settings *settings,
                                  struct typed *typed)
{
    struct sdr_config *sdr = &settings->sdr;
    sdr->dc_db = -INFINITY;
    option_flag(options, "--iq", &typed->iq, "write I/Q, with the audio on the upper sideband");
    option_integer(options, "--iq-rate HZ", &typed->iq_rate_hz, MIN_IQ_RATE_HZ, MAX_IQ_RATE_HZ,
                   NULL);
    option_choice(options, "--format FORMAT", &typed->format, pcm_format_names, NULL);
    option_text(options, "--center FREQ", &typed->center, NULL);
    option_text(options, "--start TIME", &typed->start.text, NULL);
    option_number(options, "--iq-gain DB", &sdr->imbalance_db, -20, 20, NULL);
    option_number(options, "--iq-phase DEGREES", &sdr->imbalance_degrees, -45, 45, NULL);
    option_number(options, "--dc DB", &sdr->dc_db, -100, 100, NULL);
    option_text(options, "--stations FILE", &settings->station_list, NULL);
    option_number(options, "--repeat S", &settings->repeat_s, 0.01, SECONDS_PER_DAY, NULL);
    option_number(options, "--duration S", &settings->duration_s, 0.01, 1e9, NULL);
}

static void refuse_without_iq(const struct options *options)
{
    static const char *const names[] = {"iq-rate",  "center", "iq-gain",
                                        "iq-phase", "dc",     "stations"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (option_given(options, names[i]))
            die_of_usage("--%s is for I/Q; give --iq too", names[i]);
}

/* AUDIO_UNKNOWN if neither an option nor the file's name gives it. */
static int stated_type(const struct audio_writer_config *output)
{
    return output->type == AUDIO_UNKNOWN && output->path ? audio_type_of_name(output->path)
                                                         : output->type;
}

static void settle_auxi(struct audio_writer_config *output, struct typed *typed)
{
    double center_hz = checked_center_hz(typed->center);
    if (stated_type(output) != AUDIO_WAV)
        die_of_usage("only a WAV can hold --center; give -t wav, or -o FILE.wav");
    if (center_hz > UINT32_MAX)
        die_of_usage("--center cannot be '%s'; a WAV holds up to 4294MHz", typed->center);
    apply_start_option(&typed->start);
    output->center_hz = (uint32_t)center_hz;
    output->start_utc_s = typed->start.utc_s;
}

/* A format of audio holds for the input and the output, and one of I/Q for the output alone. */
static void settle_output(const struct options *options, struct hfsim_settings *settings,
                          struct typed *typed)
{
    struct audio_writer_config *output = &settings->output;
    if (typed->format < FIRST_IQ_FORMAT)
        settings->input.raw.format = pcm_format_named(typed->format);
    typed->format = settle_output_format(output, typed->format);
    bool iq = typed->iq || typed->format >= FIRST_IQ_FORMAT;
    output->layout =
        (struct pcm_layout){.rate_hz = iq ? typed->iq_rate_hz : settings->input.raw.rate_hz,
                            .format = pcm_format_named(typed->format),
                            .channels = iq ? 2 : 1,
                            .is_iq = iq};
    if (!iq)
        refuse_without_iq(options);
    else if (option_given(options, "filter") || option_given(options, "agc"))
        die_of_usage("--filter and --agc are for a radio's audio; leave them out of I/Q");
    else if (option_given(options, "output-rate"))
        die_of_usage("--output-rate is for audio; for I/Q give --iq-rate");
    if (typed->center)
        settle_auxi(output, typed);
    double largest_hz = iq ? MAX_IQ_RATE_HZ / 2 : LARGEST_AUDIO_OFFSET_HZ;
    if (typed->offset)
        settings->path.detuning.offset_hz =
            checked_real("offset", typed->offset, -largest_hz, largest_hz);
}

void parse_hfsim_options(struct options *options, int argc, char **argv,
                         struct hfsim_settings *settings)
{
    static struct typed typed = {.iq_rate_hz = USUAL_IQ_RATE_HZ};
    *settings = (struct hfsim_settings){.level_dbfs = NAN};
    add_path_options(options, &settings->path, &typed);
    option_number(options, "--signal-level DBFS", &settings->level_dbfs, -120, 0, NULL);
    option_number(options, "--ppm N", &settings->ppm, -100000, 100000, NULL);
    add_output_options(options, &settings->output);
    add_input_options(options, &settings->input);
    option_integer(options, "--output-rate HZ", &settings->input.rate_hz, MIN_RATE_HZ, MAX_RATE_HZ,
                   "convert to this rate (default: keep the input's)");
    add_iq_output_options(options, settings, &typed);
    options_parse(options, argc, argv);
    refuse_idle_options(options, &settings->path);
    settle_output(options, settings, &typed);
    options_exclude(options, "stations", "ppm");
    const char *list = settings->station_list, *path = settings->output.path;
    if (list && options->word_count)
        die_of_usage("unexpected '%s'; with --stations, the list names the inputs",
                     options->words[0]);
    if (list && path && is_same_file(list, path))
        die_of_usage("%s is both input and output; write to another file", path);
    refuse_to_overwrite_input(options, path);
}

void warn_if_rate_is_lost(const struct hfsim_settings *settings, int rate_hz)
{
    bool has_header = stated_type(&settings->output) > AUDIO_RAW;
    bool stated = rate_hz == settings->input.rate_hz || rate_hz == settings->input.raw.rate_hz;
    if (!has_header && !stated && rate_hz != DEFAULT_RATE_HZ)
        say_warning("the output is raw at %d Hz, but a decoder will assume %d; give -t wav or "
                    "--output-rate %d, or give the decoder -r %d",
                    rate_hz, DEFAULT_RATE_HZ, DEFAULT_RATE_HZ, rate_hz);
}

void warn_if_outside_span(const struct hfsim_settings *settings, const char *name, double offset_hz,
                          int audio_rate_hz)
{
    double edge_hz = settings->output.layout.rate_hz / 2.0;
    if (offset_hz >= edge_hz || offset_hz + audio_rate_hz / 2.0 <= -edge_hz)
        say_warning("%s: an offset of %g Hz is outside the span of %g Hz each way; raise --iq-rate",
                    name, offset_hz, edge_hz);
}
