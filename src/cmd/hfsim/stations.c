#include "cmd/hfsim/stations.h"

#include "base/system.h"
#include "base/text_file.h"
#include "channel/upconverter.h"
#include "cli/listen.h"
#include "cli/messages.h"
#include "cmd/hfsim/output.h"
#include "cmd/hfsim/station_list.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

struct recording {
    float *samples; /* at the usual level */
    size_t count, capacity;
    int rate_hz;
};

struct station {
    struct recording recording;
    bool borrows;      /* its samples, from an earlier station with the same file */
    int64_t position;  /* in the recording; negative during the delay */
    struct path *path; /* NULL if it would change nothing */
};

struct scene {
    const struct hfsim_settings *settings;
    struct path_config path; /* with the rate of the first recording, which all are given */
    int64_t period;          /* in samples; 0 if nothing repeats */
    size_t count;
    struct listed_station listed[MOST_STATIONS];
    struct station stations[MOST_STATIONS];
    double offsets_hz[MOST_STATIONS], gains[MOST_STATIONS];
};

static void begin_recording(void *context, const struct audio_input *input)
{
    ((struct recording *)context)->rate_hz = input->info.rate_hz;
}

static void keep_samples(void *context, const float *samples, size_t count)
{
    struct recording *recording = context;
    if (recording->count + count > recording->capacity) {
        recording->capacity = 2 * (recording->count + count);
        recording->samples = reallocarray(recording->samples, recording->capacity, sizeof *samples);
        if (!recording->samples)
            die("out of memory");
    }
    memcpy(recording->samples + recording->count, samples, count * sizeof *samples);
    recording->count += count;
}

static void load(struct scene *scene, const char *file, struct recording *recording)
{
    const struct hfsim_settings *settings = scene->settings;
    struct audio_reader_config config = settings->input;
    struct options one = {.words = (char *[]){(char *)file}, .word_count = 1};
    struct listener listener = {
        .context = recording, .begin = begin_recording, .hear = keep_samples};
    config.rate_hz = scene->path.rate_hz;
    if (settings->output.path && is_same_file(file, settings->output.path))
        die_of_usage("%s is both input and output; write to another file", file);
    if (listen_to_inputs(&one, &config, &listener) != EXIT_SUCCESS)
        exit(EXIT_FAILURE);
    scene->path.rate_hz = recording->rate_hz;
    double power = isnan(settings->level_dbfs)
                       ? power_while_on(recording->samples, recording->count, recording->rate_hz)
                       : pow(10, settings->level_dbfs / 10);
    if (power < FAINTEST_SOUND * FAINTEST_SOUND && isnan(settings->level_dbfs))
        die("%s: this is silent, so it has no level; give --signal-level", file);
    float gain = (float)sqrt(scene->path.signal_power / power);
    for (size_t i = 0; i < recording->count; i++)
        recording->samples[i] *= gain;
}

static void start_station(struct scene *scene, size_t index, struct random *seeds)
{
    const struct listed_station *listed = &scene->listed[index];
    struct station *station = &scene->stations[index];
    struct failure failure;
    size_t first = 0;
    while (strcmp(scene->listed[first].file, listed->file) != 0)
        first++;
    station->borrows = first < index;
    if (station->borrows)
        station->recording = scene->stations[first].recording;
    else
        load(scene, listed->file, &station->recording);
    station->position = -llround(listed->delay_s * scene->path.rate_hz);
    scene->offsets_hz[index] = listed->offset_hz + scene->settings->path.detuning.offset_hz;
    scene->gains[index] = pow(10, listed->level_db / 20);
    warn_if_outside_span(scene->settings, listed->file, scene->offsets_hz[index],
                         scene->path.rate_hz);
    struct path_config path = scene->path;
    path.seed = (int)(random_bits(seeds) & INT_MAX);
    if (path_needs_level(&path) || detunes(&path.detuning))
        station->path = or_die(path_create(&path, &failure), &failure);
}

static void play(struct station *station, int64_t period, float *samples, size_t count)
{
    int64_t length = (int64_t)station->recording.count;
    for (int64_t left = (int64_t)count, run; left > 0; left -= run, samples += run) {
        int64_t at = station->position;
        bool sounds = at >= 0 && at < length;
        run = MIN(left, at < 0 ? -at : sounds ? length - at : left);
        run = period ? MIN(run, period - at) : run;
        if (sounds)
            memcpy(samples, station->recording.samples + at, (size_t)run * sizeof *samples);
        else
            memset(samples, 0, (size_t)run * sizeof *samples);
        station->position = period && at + run == period ? 0 : at + run;
    }
}

static void fill_inputs(struct scene *scene, struct upconverter *upconverter)
{
    size_t step = upconverter_step_samples(upconverter);
    for (size_t index = 0; index < scene->count; index++) {
        struct station *station = &scene->stations[index];
        float *samples = upconverter_input(upconverter, index);
        for (size_t done = 0; done < step;) {
            play(station, scene->period, samples + done, step - done);
            done += station->path ? path_process(station->path, samples + done, step - done) : step;
        }
        float gain = (float)(scene->gains[index] / (station->path ? path_gain(station->path) : 1));
        for (size_t i = 0; i < step; i++)
            samples[i] *= gain;
    }
}

/* In samples of audio. */
static int64_t scene_length(const struct scene *scene)
{
    int64_t length = 0;
    if (scene->settings->duration_s > 0)
        return llround(scene->settings->duration_s * scene->path.rate_hz);
    for (const struct station *each = scene->stations; each < scene->stations + scene->count;
         each++)
        length = MAX(length, (int64_t)each->recording.count - each->position);
    return scene->period ? INT64_MAX : length;
}

static void write_scene(struct scene *scene)
{
    struct iq_output output;
    iq_output_start(&output, &(struct iq_output_config){.settings = scene->settings,
                                                        .audio_rate_hz = scene->path.rate_hz,
                                                        .signal_power = scene->path.signal_power,
                                                        .inputs = scene->count,
                                                        .offsets_hz = scene->offsets_hz,
                                                        .gains = scene->gains});
    say_detail("%zu stations; a level of 0 dB is %.1f dBFS", scene->count,
               USUAL_LEVEL_DBFS + 2 * decibels(output.sdr.gain));
    int64_t step = (int64_t)upconverter_step_samples(output.upconverter);
    for (int64_t left = scene_length(scene); left > 0; left -= step) {
        fill_inputs(scene, output.upconverter);
        iq_output_step(&output, (size_t)MIN(left, step));
    }
    fill_inputs(scene, output.upconverter);
    iq_output_finish(&output);
}

void simulate_stations(const struct hfsim_settings *settings)
{
    struct failure failure;
    struct scene *scene = allocate_or_die(1, sizeof *scene);
    struct random seeds = {(uint64_t)settings->path.seed};
    char *text = read_text_file(settings->station_list, NULL, NULL, &failure);
    if (!text || !(scene->count = parse_station_list(text, scene->listed, &failure)))
        die("%s: %s", name_input(settings->station_list, 1).name, failure.text);
    scene->settings = settings;
    scene->path = path_to_sdr(settings->path);
    scene->path.signal_power = pow(10, USUAL_LEVEL_DBFS / 10);
    for (size_t i = 0; i < scene->count; i++)
        start_station(scene, i, &seeds);
    scene->period = llround(settings->repeat_s * scene->path.rate_hz);
    write_scene(scene);
    for (struct station *each = scene->stations; each < scene->stations + scene->count; each++) {
        path_destroy(each->path);
        if (!each->borrows)
            free(each->recording.samples);
    }
    free(scene);
    free(text);
}
