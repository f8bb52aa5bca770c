#include "audio/reader.h"

#include "audio/codec.h"
#include "audio/resampler.h"
#include "audio/wav.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { BLOCK_FRAMES = 4096 };

struct audio_reader {
    struct audio_info info;
    struct pcm_layout layout;
    struct codec *codec;
    struct resampler *resampler;
    bool ended;
    uint64_t wav_bytes, wav_end; /* as the header claims; WAV_UNKNOWN_LENGTH once past it */
    float block[BLOCK_FRAMES];
    struct byte_source source;
};

static bool open_path(struct audio_reader *reader, const char *path, struct stat *status,
                      struct failure *failure)
{
    int fd = strcmp(path, "-") == 0 ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                    : open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    reader->source.fd = fd;
    if (fd < 0 || fstat(fd, status) != 0)
        return fail(failure, "%s", strerror(errno));
    if (S_ISDIR(status->st_mode))
        return fail(failure, "this is a directory; name an audio file");
    return !isatty(fd) || fail(failure, "this is a terminal; name an audio file, or pipe audio in");
}

static bool start_wav(struct audio_reader *reader, struct failure *failure)
{
    if (!wav_read_header(&reader->source, &reader->layout, &reader->wav_bytes, failure))
        return false;
    reader->wav_end = reader->source.position + reader->wav_bytes;
    return true;
}

/* Reads the header, if there is one, and works out the length of a regular file. */
static bool start_decoding(struct audio_reader *reader, const struct stat *status,
                           struct failure *failure)
{
    enum audio_type type = reader->info.type;
    uint64_t frames = 0;
    if (type == AUDIO_RAW || (type == AUDIO_WAV && !wav_needs_codec(&reader->source))) {
        if (!(type == AUDIO_RAW ? pcm_layout_check(&reader->layout, failure)
                                : start_wav(reader, failure)))
            return false;
        uint64_t size = MAX((uint64_t)status->st_size, reader->source.position);
        frames = (size - reader->source.position) / pcm_frame_bytes(&reader->layout);
    } else {
        reader->codec = codec_create(&reader->source, type, &reader->layout, &frames, failure);
        if (!reader->codec)
            return false;
    }
    if (S_ISREG(status->st_mode))
        reader->info.length_s = (double)frames / reader->layout.rate_hz;
    return true;
}

static bool start(struct audio_reader *reader, const char *path,
                  const struct audio_reader_config *config, struct failure *failure)
{
    struct stat status = {0};
    if (!open_path(reader, path, &status, failure))
        return false;
    const uint8_t *bytes;
    reader->info.empty = byte_source_peek(&reader->source, 1, &bytes) == 0;
    reader->info.type = reader->info.empty ? AUDIO_RAW : (enum audio_type)config->type;
    if (reader->source.error)
        return fail(failure, "%s", strerror(reader->source.error));
    if (reader->info.type == AUDIO_UNKNOWN)
        reader->info.type = audio_type_of_content(&reader->source, failure);
    if (reader->info.type == AUDIO_UNKNOWN || !start_decoding(reader, &status, failure))
        return false;

    reader->info.rate_hz = config->rate_hz ? config->rate_hz : reader->layout.rate_hz;
    if (reader->info.rate_hz == reader->layout.rate_hz)
        return true;
    reader->resampler = resampler_create(reader->layout.rate_hz, reader->info.rate_hz, failure);
    return reader->resampler != NULL;
}

struct audio_reader *audio_reader_create(const char *path, const struct audio_reader_config *config,
                                         struct failure *failure)
{
    struct audio_reader *reader = allocate(1, sizeof *reader, failure);
    if (!reader)
        return NULL;
    reader->layout = config->raw;
    reader->wav_end = WAV_UNKNOWN_LENGTH;
    if (start(reader, path, config, failure))
        return reader;
    audio_reader_destroy(reader);
    return NULL;
}

void audio_reader_destroy(struct audio_reader *reader)
{
    if (!reader)
        return;
    codec_destroy(reader->codec);
    resampler_destroy(reader->resampler);
    if (reader->source.fd >= 0)
        close(reader->source.fd);
    free(reader);
}

const struct audio_info *audio_reader_info(const struct audio_reader *reader)
{
    return &reader->info;
}

/* After the claimed length come tags, another WAV file (`cat *.wav`), or simply more samples. */
static bool pass_wav_end(struct audio_reader *reader, struct failure *failure)
{
    bool aligned = reader->source.position == reader->wav_end;
    int rate_hz = reader->layout.rate_hz;
    reader->wav_end = WAV_UNKNOWN_LENGTH;
    if (!aligned || !wav_skip_trailer(&reader->source, reader->wav_bytes))
        return true;
    if (!start_wav(reader, failure))
        return false;
    return reader->layout.rate_hz == rate_hz ||
           fail(failure, "the rate changes from %d to %d Hz; give the files one by one", rate_hz,
                reader->layout.rate_hz);
}

static ssize_t read_pcm(struct audio_reader *reader, struct failure *failure)
{
    struct byte_source *source = &reader->source;
    while (reader->wav_end - source->position < pcm_frame_bytes(&reader->layout))
        if (!pass_wav_end(reader, failure))
            return -1;
    const uint8_t *bytes;
    size_t frame_bytes = pcm_frame_bytes(&reader->layout);
    size_t waiting = byte_source_peek(source, frame_bytes, &bytes);
    size_t frames = (size_t)MIN(waiting, reader->wav_end - source->position) / frame_bytes;
    frames = MIN(frames, BLOCK_FRAMES);
    if (frames == 0 && source->error) {
        fail(failure, "%s", strerror(source->error));
        return -1;
    }
    pcm_decode(&reader->layout, bytes, frames, reader->block);
    byte_source_skip(source, frames * frame_bytes);
    return (ssize_t)frames;
}

const float *audio_reader_read(struct audio_reader *reader, size_t *count, struct failure *failure)
{
    const float *samples = reader->block;
    for (*count = 0; samples && *count == 0 && !reader->ended;) {
        ssize_t frames = reader->codec
                             ? codec_read(reader->codec, reader->block, BLOCK_FRAMES, failure)
                             : read_pcm(reader, failure);
        if (frames < 0)
            return NULL;
        reader->ended = frames == 0;
        *count = (size_t)frames;
        if (reader->resampler)
            samples = resampler_process(reader->resampler, reader->block, *count, count, failure);
    }
    return samples;
}
