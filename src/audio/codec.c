#include "audio/codec.h"

#include "base/system.h"

#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <sndfile.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* libsndfile waits until a whole request is filled, so requests are kept short. */
enum { FRAMES_PER_READ = 512 };
/* A read of up to this much may be of a header, and must not come back short. */
enum { HEADER_BYTES = 256 };

struct codec {
    struct byte_source *source;
    SNDFILE *file;
    struct pcm_layout layout;
    float *frames;
    size_t looked_at; /* bytes handed to libsndfile, but kept so that it can start again */
    bool opened;
    int relay_pipe[2];
    pthread_t relay_thread;
    bool relaying;
};

/* FLAC and MP3 from a pipe. libsndfile reads a few bytes and rewinds, which these callbacks allow.
 */

static sf_count_t pipe_length(void *context)
{
    (void)context;
    return SF_COUNT_MAX;
}

static sf_count_t pipe_tell(void *context)
{
    const struct codec *codec = context;
    return (sf_count_t)(codec->source->position + codec->looked_at);
}

static sf_count_t pipe_seek(sf_count_t offset, int whence, void *context)
{
    struct codec *codec = context;
    sf_count_t kept =
        offset + (whence == SEEK_CUR ? pipe_tell(codec) : 0) - (sf_count_t)codec->source->position;
    if (whence == SEEK_END || kept < 0 || kept > (sf_count_t)codec->looked_at)
        return -1;
    codec->looked_at = (size_t)kept;
    return pipe_tell(codec);
}

static sf_count_t pipe_read(void *out, sf_count_t size, void *context)
{
    struct codec *codec = context;
    if (codec->opened || codec->looked_at > BYTE_SOURCE_SIZE / 2) {
        byte_source_skip(codec->source, codec->looked_at);
        codec->looked_at = 0;
    }
    const uint8_t *bytes;
    size_t least = (size_t)CLAMP(size, 1, HEADER_BYTES);
    size_t waiting = byte_source_peek(codec->source, codec->looked_at + least, &bytes);
    size_t count = MIN((size_t)size, waiting - codec->looked_at);
    memcpy(out, bytes + codec->looked_at, count);
    codec->looked_at += count;
    return (sf_count_t)count;
}

/* An ID3 tag can hold a picture, and be too long to rewind over. The audio then counts from 0. */
static void skip_tags(struct byte_source *source)
{
    enum { TAG_HEADER_BYTES = 10 };
    const uint8_t *tag;
    while (byte_source_peek(source, TAG_HEADER_BYTES, &tag) >= TAG_HEADER_BYTES &&
           memcmp(tag, "ID3", 3) == 0) {
        uint64_t size = 0;
        for (size_t i = 6; i < TAG_HEADER_BYTES; i++)
            size = size << 7 | (tag[i] & 0x7FU);
        byte_source_skip(source, TAG_HEADER_BYTES + size);
    }
    source->position = 0;
}

/* Other types from a pipe. libsndfile only refrains from seeking on a real pipe, so a thread feeds
 * it one, starting with the bytes that were read to recognise the type. */

static void *relay(void *context)
{
    struct codec *codec = context;
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, NULL);
    const uint8_t *bytes;
    for (size_t count; (count = byte_source_peek(codec->source, 1, &bytes)) > 0 &&
                       write_all(codec->relay_pipe[1], bytes, count);)
        byte_source_skip(codec->source, count);
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL);
    close(codec->relay_pipe[1]);
    codec->relay_pipe[1] = -1;
    return NULL;
}

static SNDFILE *open_source(struct codec *codec, enum audio_type type, SF_INFO *info)
{
    static SF_VIRTUAL_IO pipe_io = {pipe_length, pipe_seek, pipe_read, NULL, pipe_tell};
    struct byte_source *source = codec->source;
    if (lseek(source->fd, -(off_t)(source->end - source->start), SEEK_CUR) >= 0)
        return sf_open_fd(source->fd, SFM_READ, info, SF_FALSE);
    skip_tags(source);
    if (type == AUDIO_FLAC || type == AUDIO_MP3)
        return sf_open_virtual(&pipe_io, SFM_READ, info, codec);
    codec->relaying = pipe2(codec->relay_pipe, O_CLOEXEC) == 0 &&
                      pthread_create(&codec->relay_thread, NULL, relay, codec) == 0;
    return codec->relaying ? sf_open_fd(codec->relay_pipe[0], SFM_READ, info, SF_FALSE) : NULL;
}

struct codec *codec_create(struct byte_source *source, enum audio_type type,
                           struct pcm_layout *layout, uint64_t *frames, struct failure *failure)
{
    struct codec *codec = allocate(1, sizeof *codec, failure);
    if (!codec)
        return NULL;
    *codec = (struct codec){.source = source, .relay_pipe = {-1, -1}};
    SF_INFO info = {0};
    codec->file = open_source(codec, type, &info);
    codec->opened = true;
    codec->layout = (struct pcm_layout){info.samplerate, PCM_F32, info.channels, layout->channel};
    if (!codec->file)
        fail(failure, "cannot read it as %s: %s", audio_type_names[type], sf_strerror(NULL));
    else if (pcm_layout_check(&codec->layout, failure))
        codec->frames = allocate(FRAMES_PER_READ, pcm_frame_bytes(&codec->layout), failure);
    if (!codec->frames) {
        codec_destroy(codec);
        return NULL;
    }
    *layout = codec->layout;
    *frames = info.frames < SF_COUNT_MAX ? (uint64_t)info.frames : 0;
    return codec;
}

void codec_destroy(struct codec *codec)
{
    if (!codec)
        return;
    if (codec->file)
        sf_close(codec->file);
    if (codec->relaying) {
        pthread_cancel(codec->relay_thread);
        pthread_join(codec->relay_thread, NULL);
    }
    for (int end = 0; end < 2; end++)
        if (codec->relay_pipe[end] >= 0)
            close(codec->relay_pipe[end]);
    free(codec->frames);
    free(codec);
}

ssize_t codec_read(struct codec *codec, float *mono, size_t capacity, struct failure *failure)
{
    sf_count_t count =
        sf_readf_float(codec->file, codec->frames, (sf_count_t)MIN(capacity, FRAMES_PER_READ));
    if (count <= 0 && sf_error(codec->file) != SF_ERR_NO_ERROR) {
        fail(failure, "the audio is damaged: %s", sf_strerror(codec->file));
        return -1;
    }
    pcm_decode(&codec->layout, (const uint8_t *)codec->frames, (size_t)count, mono);
    return (ssize_t)count;
}
