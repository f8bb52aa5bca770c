#include "audio/reader.h"

#include "audio/clipping.h"
#include "audio/mixer.h"
#include "audio/opening.h"
#include "dsp/resampler.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>

struct audio_reader {
    struct audio_info info;
    struct parts parts;
    struct pcm_layout layout; /* for which the mixer and the resampler are set */
    struct mixer mixer;
    struct resampler *resampler;
    size_t frames; /* in `block`, and not yet handed over */
    size_t frames_given;
    struct clipping clipping;
    bool is_mirrored;
    bool ended, failed;
    struct failure failure;
    float block[PART_BLOCK_SAMPLES], mono[PART_BLOCK_SAMPLES / 2];
    struct {
        double patience_s;
        void (*call)(void *context);
        void *context;
    } pause;
    bool (*is_stopped)(void);
    struct byte_source source;
};

static void fill_info(struct audio_reader *reader, const struct audio_reader_config *config)
{
    const struct part *part = &reader->parts.part;
    struct audio_info *info = &reader->info;
    struct facts *facts = &info->facts;
    *facts = reader->parts.facts;
    info->raw = part->kind == kind_of_type(AUDIO_RAW) && facts->is_iq.origin != FROM_SIGMF &&
                facts->rate_hz.origin != FROM_SIGMF;
    info->is_iq = reader->parts.is_iq;
    if (!facts->rate_hz.origin)
        facts->rate_hz = (struct fact){part->layout.rate_hz, FROM_HEADER};
    info->rate_hz = config->rate_hz && !info->is_iq ? config->rate_hz : part->layout.rate_hz;
    info->is_8_bit = pcm_sample_bytes((enum pcm_format)part->layout.format) == 1;
    info->length_s = reader->source.file_bytes ? part->length_s : 0;
    info->exact_rate_hz = facts->rate_hz.value;
    info->center_hz = info->is_iq ? facts->center_hz.value : 0;
    if (facts->stop_utc_s.origin && info->length_s > 0)
        learn_start_s(facts, facts->stop_utc_s.value - info->length_s, FROM_NAMED_STOP);
    info->start_utc_s = facts->start_utc_s.value;
}

static bool start(struct audio_reader *reader, const char *path,
                  const struct audio_reader_config *config, struct failure *failure)
{
    struct byte_source *source = &reader->source;
    source->fd = -1;
    reader->parts.source = source;
    reader->is_mirrored = config->swaps_iq;
    bool opened = open_input(&reader->parts, path, config, failure);
    reader->info.empty = source->ended && source->position == 0 && source->end == 0;
    if (!opened || (reader->info.empty && source->error))
        return source->error && fail(failure, "%s", strerror(source->error));
    fill_info(reader, config);
    return true;
}

struct audio_reader *audio_reader_create(const char *path, const struct audio_reader_config *config,
                                         struct failure *failure)
{
    struct audio_reader *reader = allocate(1, sizeof *reader, failure);
    if (!reader || start(reader, path, config, failure))
        return reader;
    audio_reader_destroy(reader);
    return NULL;
}

void audio_reader_destroy(struct audio_reader *reader)
{
    if (!reader)
        return;
    parts_close(&reader->parts);
    resampler_destroy(reader->resampler);
    byte_source_close(&reader->source);
    free(reader);
}

const struct audio_info *audio_reader_info(const struct audio_reader *reader)
{
    return &reader->info;
}

float audio_reader_peak(const struct audio_reader *reader)
{
    return pcm_peak(&reader->layout, reader->block, reader->frames_given);
}

bool audio_reader_warning(struct audio_reader *reader, struct failure *warning)
{
    return flaws_take(&reader->parts.flaws, warning);
}

bool audio_reader_is_damaged(const struct audio_reader *reader)
{
    return reader->parts.flaws.count > 0;
}

static void read_block(struct audio_reader *reader)
{
    struct flaws *flaws = &reader->parts.flaws;
    ssize_t frames = parts_read(&reader->parts, reader->block, &reader->failure);
    reader->frames = (size_t)MAX(frames, 0);
    reader->ended = frames <= 0;
    reader->failed = frames < 0;
    if (reader->failed)
        fail(&reader->failure, "read only %.1f s: %s", flaws->heard_s, reader->failure.text);
    else if (reader->ended)
        flaws_sum_up(flaws);
}

/* Mixes and converts the block, in whatever layout it has come. */
static const float *convert(struct audio_reader *reader, size_t *count, struct failure *failure)
{
    const struct pcm_layout *layout = &reader->parts.part.layout;
    if (layout->rate_hz != reader->layout.rate_hz || layout->channels != reader->layout.channels)
        memset(&reader->mixer, 0, sizeof reader->mixer);
    if (layout->rate_hz != reader->layout.rate_hz) {
        resampler_destroy(reader->resampler);
        reader->resampler = NULL;
        if (layout->rate_hz != reader->info.rate_hz &&
            !(reader->resampler = resampler_create(layout->rate_hz, reader->info.rate_hz, failure)))
            return NULL;
    }
    reader->layout = *layout;
    *count = reader->frames_given = reader->frames;
    reader->frames = 0;
    const float *mono = layout->channels > 1 ? reader->mono : reader->block;
    if (layout->channels > 1)
        mixer_process(&reader->mixer, layout, reader->block, *count, reader->mono);
    if (!reader->resampler)
        return mono;
    return resampler_process(reader->resampler, mono, *count, count, failure);
}

static const float *pass_iq(struct audio_reader *reader, size_t *count)
{
    reader->layout = reader->parts.part.layout;
    reader->frames_given = reader->frames;
    reader->frames = 0;
    *count = 2 * reader->frames_given;
    if (reader->is_mirrored)
        pcm_mirror(reader->block, reader->frames_given);
    if (clipping_watch(&reader->clipping, &reader->layout, reader->block, *count))
        flaws_remark(&reader->parts.flaws,
                     "the I/Q clips, which can make false signals; lower the receiver's gain%s",
                     reader->info.raw ? ", or check --format" : "");
    return reader->block;
}

const float *audio_reader_read(struct audio_reader *reader, size_t *count, struct failure *failure)
{
    const float *samples = reader->block;
    for (*count = 0; samples && *count == 0;) {
        if (!reader->frames && !reader->ended)
            read_block(reader);
        bool rate_ends =
            reader->ended || reader->parts.part.layout.rate_hz != reader->layout.rate_hz;
        if (rate_ends && reader->resampler && reader->layout.rate_hz) {
            samples = resampler_process(reader->resampler, NULL, 0, count, failure);
            reader->layout.rate_hz = 0;
        } else if (!reader->ended) {
            samples = reader->info.is_iq ? pass_iq(reader, count) : convert(reader, count, failure);
        } else if (reader->failed) {
            *failure = reader->failure;
            return NULL;
        } else {
            break;
        }
    }
    return samples;
}

static int poll_source(const struct audio_reader *reader, double timeout_s)
{
    return poll(&(struct pollfd){reader->source.fd, POLLIN, 0}, 1, (int)(1000 * timeout_s));
}

bool audio_reader_may_wait(const struct audio_reader *reader)
{
    return poll_source(reader, 0) != 1;
}

static void await_stream(void *context)
{
    struct audio_reader *reader = context;
    void (*paused)(void *context) = reader->pause.call;
    while (!reader->source.file_bytes) {
        if ((reader->source.ended = reader->is_stopped && reader->is_stopped()))
            return;
        int ready = poll_source(reader, paused ? reader->pause.patience_s : -1);
        if (ready > 0 || (ready < 0 && errno != EINTR))
            return;
        if (ready == 0 && paused) {
            paused(reader->pause.context);
            paused = NULL;
        }
    }
}

void audio_reader_on_pause(struct audio_reader *reader, double patience_s,
                           void (*paused)(void *context), void *context)
{
    reader->pause.patience_s = patience_s;
    reader->pause.call = paused;
    reader->pause.context = context;
    reader->source.before_read = await_stream;
    reader->source.context = reader;
}

void audio_reader_on_signal(struct audio_reader *reader, bool (*is_stopped)(void))
{
    reader->is_stopped = is_stopped;
    reader->source.before_read = await_stream;
    reader->source.context = reader;
}
