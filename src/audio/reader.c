#include "audio/reader.h"

#include "audio/mixer.h"
#include "audio/parts.h"
#include "audio/resampler.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

struct audio_reader {
    struct audio_info info;
    struct parts parts;
    struct pcm_layout layout; /* for which the mixer and the resampler are set */
    struct mixer mixer;
    struct resampler *resampler;
    size_t frames; /* in `block`, and not yet handed over */
    size_t frames_given;
    double energy_given, energy_kept; /* by the resampler; from a sample of the samples */
    bool is_mirrored;
    bool ended, failed;
    struct failure failure;
    float block[PART_BLOCK_SAMPLES], mono[PART_BLOCK_SAMPLES / 2];
    struct byte_source source;
};

static bool open_path(struct byte_source *source, const char *path, struct failure *failure)
{
    struct stat status;
    source->fd = strcmp(path, "-") == 0 ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                        : open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    if (source->fd < 0 || fstat(source->fd, &status) != 0)
        return fail(failure, "%s", strerror(errno));
    if (S_ISDIR(status.st_mode))
        return fail(failure, "this is a directory; name an audio file");
    off_t at = S_ISREG(status.st_mode) ? lseek(source->fd, 0, SEEK_CUR) : -1;
    if (at >= 0 && at < status.st_size) {
        source->file_start = (uint64_t)at;
        source->file_bytes = (uint64_t)(status.st_size - at);
    }
    return !isatty(source->fd) ||
           fail(failure, "this is a terminal; name an audio file, or pipe audio in");
}

/* What the user said. To ask for one channel is to ask for audio. */
static void heed_options(struct parts *parts, const struct audio_reader_config *config)
{
    struct facts *facts = &parts->facts;
    if (!config->takes_iq || config->raw.channel || config->is_iq)
        learn(&facts->is_iq, config->is_iq, FROM_USER);
    if (config->rate_given)
        learn(&facts->rate_hz, config->raw.rate_hz, FROM_USER);
    if (config->center_hz > 0)
        learn(&facts->center_hz, config->center_hz, FROM_USER);
    if (facts->is_iq.value) {
        parts->raw.is_iq = true;
        parts->raw.channels = 2;
        parts->raw.rate_hz = (int)lround(facts->rate_hz.value);
    }
}

static void fill_info(struct audio_reader *reader, const struct audio_reader_config *config)
{
    const struct part *part = &reader->parts.part;
    struct audio_info *info = &reader->info;
    struct facts *facts = &info->facts;
    *facts = reader->parts.facts;
    info->raw = part->kind == kind_of_type(AUDIO_RAW);
    info->is_iq = reader->parts.is_iq;
    if (!info->raw || !facts->rate_hz.origin)
        facts->rate_hz = (struct fact){part->layout.rate_hz, FROM_HEADER};
    info->rate_hz = config->rate_hz && !info->is_iq ? config->rate_hz : part->layout.rate_hz;
    info->length_s = reader->source.file_bytes ? part->length_s : 0;
    info->exact_rate_hz = facts->rate_hz.value;
    info->center_hz = info->is_iq ? facts->center_hz.value : 0;
    info->start_utc_s = facts->start_utc_s.value;
}

static bool start(struct audio_reader *reader, const char *path,
                  const struct audio_reader_config *config, struct failure *failure)
{
    struct byte_source *source = &reader->source;
    const uint8_t *bytes;
    if (!open_path(source, path, failure))
        return false;
    bool empty = byte_source_peek(source, 1, &bytes) == 0;
    reader->parts.source = source;
    reader->parts.raw = config->raw;
    reader->is_mirrored = config->swaps_iq;
    heed_options(&reader->parts, config);
    if (!parts_open(&reader->parts, empty ? AUDIO_RAW : (enum audio_type)config->type, failure) ||
        (empty && source->error))
        return source->error && fail(failure, "%s", strerror(source->error));
    fill_info(reader, config);
    reader->info.empty = empty;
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
    if (reader->source.fd >= 0)
        close(reader->source.fd);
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

static double rough_energy(const float *samples, size_t count)
{
    enum { STRIDE = 37 };
    float sum = 0;
    for (size_t i = 0; i < count; i += STRIDE)
        sum += samples[i] * samples[i];
    return (double)sum * STRIDE;
}

bool audio_reader_lost_most(const struct audio_reader *reader)
{
    return reader->energy_kept < reader->energy_given / 10;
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
    reader->energy_given += rough_energy(mono, *count) / layout->rate_hz;
    const float *samples = resampler_process(reader->resampler, mono, *count, count, failure);
    if (samples)
        reader->energy_kept += rough_energy(samples, *count) / reader->info.rate_hz;
    return samples;
}

static const float *pass_iq(struct audio_reader *reader, size_t *count, struct failure *failure)
{
    reader->layout = reader->parts.part.layout;
    if (reader->layout.rate_hz != reader->info.rate_hz) {
        fail(failure, "the rate of the I/Q changes from %d to %d; read the joined files one by one",
             reader->info.rate_hz, reader->layout.rate_hz);
        return NULL;
    }
    reader->frames_given = reader->frames;
    reader->frames = 0;
    *count = 2 * reader->frames_given;
    for (size_t i = 1; reader->is_mirrored && i < *count; i += 2)
        reader->block[i] = -reader->block[i];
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
            samples = (reader->info.is_iq ? pass_iq : convert)(reader, count, failure);
        } else if (reader->failed) {
            *failure = reader->failure;
            return NULL;
        } else {
            break;
        }
    }
    return samples;
}
