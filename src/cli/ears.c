#include "cli/ears.h"

#include "base/conveyor.h"
#include "base/system.h"
#include "cli/messages.h"
#include "dsp/lookout.h"

#include <stdlib.h>

/* A band holds a sector's spectrum beyond its range, and around a dial a satellite's Doppler shift
 * on 70 cm. */
static const double RANGE_MARGIN_HZ = 2000, DIAL_MARGIN_HZ = 12000;

enum {
    TURN_SAMPLES = 4096
}; /* of audio: the most that one ear hears before the next has its turn */
enum { ASKED, BELOW, ABOVE, EARS };

struct ear {
    struct ears *ears;
    struct front_end front_end;
    struct scanner *scanner; /* NULL unless it is open */
    double opened_s;         /* where its first sample lies in the input */
    bool is_muted;
};

struct ears {
    struct ears_config config;
    struct ear ears[EARS];
    struct lookout *lookout;   /* NULL for I/Q, and once anything has been found */
    struct conveyor *conveyor; /* from the first front end to its scanner, or NULL */
    int64_t samples;
    int last_id;
};

static void mute_others(const struct ear *finder)
{
    struct ears *ears = finder->ears;
    for (size_t i = ears->config.scan.most_signals > 1 ? BELOW : ASKED; i < EARS; i++)
        ears->ears[i].is_muted = &ears->ears[i] != finder;
}

static void take_event(void *context, const struct scan_event *event)
{
    struct ear *ear = context;
    const struct scanner_config *scan = &ear->ears->config.scan;
    struct scan_event timed = *event;
    if (ear->is_muted)
        return;
    if (event->kind == EVENT_SIGNAL && event->id == 1)
        mute_others(ear);
    timed.time_s += ear->opened_s;
    scan->events.take(scan->events.context, &timed);
}

static void take_explanation(void *context, const struct explanation *explanation)
{
    const struct ear *ear = context;
    const struct explanation_sink *sink = &ear->ears->config.scan.explanations;
    struct explanation timed = *explanation;
    timed.time_s += ear->opened_s;
    sink->take(sink->context, &timed);
}

static void take_samples(void *context, const float *samples, size_t count)
{
    struct ear *ear = context;
    const struct ears_config *config = &ear->ears->config;
    struct failure failure;
    bool is_prepared = ear->ears->conveyor && count == band_step(&ear->front_end.band);
    if (!ear->is_muted && !(is_prepared ? scanner_process_prepared(ear->scanner, samples, &failure)
                                        : scanner_process(ear->scanner, samples, count, &failure)))
        die("%s", failure.text);
    if (ear == ear->ears->ears && config->hear)
        config->hear(config->context, samples, count);
}

static void take_converted(void *context, const float *samples, size_t count)
{
    struct ear *ear = context;
    if (ear->ears->conveyor)
        conveyor_pack(ear->ears->conveyor, samples, count);
    else
        take_samples(ear, samples, count);
}

/* A count of 0 ends the input. */
static void convert(void *context, const float *samples, size_t count)
{
    struct ear *ear = context;
    if (count > 0)
        front_end_hear(&ear->front_end, samples, count);
    else
        front_end_finish(&ear->front_end);
}

static void prepare(void *context, const float *step)
{
    scanner_prepare(((struct ear *)context)->scanner, step);
}

static void start_conveyor(struct ears *ears)
{
    struct failure failure;
    size_t step_floats = 2 * (size_t)(ears->config.reception->floats_per_s * BAND_STEP_S / 2);
    struct conveyor_config config = {.input_size = BAND_BLOCKS_AHEAD * step_floats,
                                     .parcel_size = band_step(ears_band(ears)),
                                     .parcels = BAND_BLOCKS_AHEAD,
                                     .make = convert,
                                     .seal = prepare,
                                     .take = take_samples,
                                     .context = ears->ears};
    ears->conveyor = or_die(conveyor_create(&config, &failure), &failure);
}

static bool open_ear(struct ear *ear, double from_hz, double to_hz, struct failure *failure)
{
    const struct ears_config *config = &ear->ears->config;
    struct scanner_config scan = config->scan;
    bool dial = has_dial(&scan);
    struct front_end_config wanted = {.info = &config->input->info,
                                      .reception = config->reception,
                                      .usual = AUDIO_BAND,
                                      .from_hz = dial ? scan.freq_hz : from_hz,
                                      .to_hz = dial ? scan.freq_hz : to_hz,
                                      .drift_hz =
                                          dial ? scan.search_hz + DIAL_MARGIN_HZ : RANGE_MARGIN_HZ,
                                      .take = take_converted,
                                      .context = ear};
    if (!front_end_start(&ear->front_end, &wanted, failure))
        return false;
    scan.band = ear->front_end.band;
    scan.from_hz = from_hz;
    scan.to_hz = to_hz;
    scan.start_utc_s = config->reception->present_start.utc_s + ear->opened_s;
    scan.centre_hz = config->input->info.is_iq ? config->reception->passband.dial.hz : 0;
    scan.threads = config->reception->threads;
    scan.last_id = &ear->ears->last_id;
    scan.events = (struct event_sink){take_event, ear};
    if (scan.explanations.take)
        scan.explanations =
            (struct explanation_sink){take_explanation, ear, scan.explanations.until_found};
    ear->scanner = or_die(scanner_create(&scan, failure), failure);
    return true;
}

struct ears *ears_create(const struct ears_config *config, struct failure *failure)
{
    struct ears *ears = allocate_or_die(1, sizeof *ears);
    const struct scanner_config *scan = &config->scan;
    ears->config = *config;
    for (size_t i = 0; i < EARS; i++)
        ears->ears[i].ears = ears;
    if (!open_ear(ears->ears, scan->from_hz, scan->to_hz, failure)) {
        free(ears);
        return NULL;
    }
    struct lookout_config outside = {config->input->info.rate_hz, AUDIO_LOW_HZ,
                                     config->may_widen ? scan->from_hz : ears_band(ears)->low_hz,
                                     config->may_widen ? scan->to_hz : ears_band(ears)->high_hz};
    if (!config->input->info.is_iq)
        ears->lookout = or_die(lookout_create(&outside, failure), failure);
    else if (config->reception->threads > 1)
        start_conveyor(ears);
    return ears;
}

void ears_destroy(struct ears *ears)
{
    for (struct ear *ear = ears->ears; ear < ears->ears + EARS; ear++) {
        scanner_destroy(ear->scanner);
        front_end_stop(&ear->front_end);
    }
    lookout_destroy(ears->lookout);
    free(ears);
}

const struct band_config *ears_band(const struct ears *ears)
{
    return &ears->ears->front_end.band;
}

static void set_clock(struct ears *ears, double start_utc_s)
{
    for (struct ear *ear = ears->ears; ear < ears->ears + EARS; ear++)
        if (ear->scanner)
            scanner_set_clock(ear->scanner, start_utc_s + ear->opened_s);
}

static void widen(struct ears *ears)
{
    const struct ears_config *config = &ears->config;
    double sound_hz = lookout_sound_hz(ears->lookout);
    bool is_above = sound_hz > config->scan.to_hz;
    struct ear *ear = &ears->ears[is_above ? ABOVE : BELOW];
    if (sound_hz == 0 || !config->may_widen || ear->scanner)
        return;
    struct failure failure;
    size_t count;
    const float *history = lookout_history(ears->lookout, &count);
    ear->opened_s = (double)(ears->samples - (int64_t)count) / config->reception->floats_per_s;
    if (!open_ear(ear, is_above ? config->scan.to_hz : AUDIO_LOW_HZ,
                  is_above ? config->reception->passband.high_hz : config->scan.from_hz, &failure))
        die("%s", failure.text);
    front_end_hear(&ear->front_end, history, count);
}

/* Ears take turns at fixed places in the input, however it is split. */
static size_t take_turns(struct ears *ears, const float *samples, size_t count)
{
    if (ears->conveyor) {
        conveyor_put(ears->conveyor, samples, count);
        if (audio_reader_may_wait(ears->config.input->reader))
            conveyor_catch_up(ears->conveyor);
        return count;
    }
    if (!ears->config.input->info.is_iq)
        count = MIN(count, (size_t)(TURN_SAMPLES - ears->samples % TURN_SAMPLES));
    if (ears->lookout)
        count = lookout_push(ears->lookout, samples, count);
    ears->samples += (int64_t)count;
    for (struct ear *ear = ears->ears; ear < ears->ears + EARS; ear++)
        if (ear->scanner && (ear == ears->ears || !ear->is_muted))
            front_end_hear(&ear->front_end, samples, count);
    if (ears->last_id > 0) {
        lookout_destroy(ears->lookout);
        ears->lookout = NULL;
    }
    if (ears->lookout)
        widen(ears);
    return count;
}

void ears_hear(struct ears *ears, const float *samples, size_t count)
{
    struct reception *reception = ears->config.reception;
    double began_s = monotonic_s();
    if (reception_hear(reception, count))
        set_clock(ears, reception->present_start.utc_s);
    for (size_t done = 0; done < count;)
        done += take_turns(ears, samples + done, count - done);
    reception_pace(reception, count, monotonic_s() - began_s);
}

void ears_finish(struct ears *ears)
{
    struct failure failure;
    for (struct ear *ear = ears->ears; ear < ears->ears + EARS; ear++) {
        if (!ear->scanner)
            continue;
        if (ears->conveyor)
            conveyor_finish(ears->conveyor);
        else
            front_end_finish(&ear->front_end);
        if (!ear->is_muted && !scanner_finish(ear->scanner, &failure))
            die("%s", failure.text);
    }
}

bool ears_are_full(const struct ears *ears)
{
    return scanner_is_full(ears->ears->scanner);
}

double ears_missed_hz(const struct ears *ears)
{
    return ears->lookout && !ears->config.may_widen ? lookout_sound_hz(ears->lookout) : 0;
}
