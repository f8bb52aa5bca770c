/* Uncompressed WAV. Where the samples are claimed to end there may come tags, further data chunks
 * (KiwiSDR stamps every 512 samples with the time), another file, or simply more samples. */

#include "audio/frames.h"
#include "audio/kiwi.h"
#include "audio/part.h"
#include "audio/wav.h"

/* sox rounds the length that it claims for what it converts into a pipe. */
static const double LENGTH_SLACK_S = 0.01;

struct wav {
    struct wav_claims claims;
    bool repeats; /* there has been a second data chunk */
};

static bool open_wav(struct part *part, struct failure *failure)
{
    struct wav *wav = part->state;
    struct byte_source *source = part->source;
    if (!wav_read_header(source, &part->layout, &wav->claims, failure))
        return false;
    if (wav->claims.is_stamped && part->layout.channels == 2) {
        learn(&part->facts->is_iq, true, FROM_STAMPS);
        if (facts_say_iq(part->facts))
            kiwi_read_stamps(source, wav->claims.data_bytes, &part->layout, part->facts);
    }
    if (wav->claims.data_end == source->file_bytes)
        part->clear_to = source->file_bytes; /* the claim is true, so nothing was joined */
    part->length_s =
        part_length_of(part, source->file_bytes - MIN(source->position, source->file_bytes));
    return true;
}

static bool is_next_chunk(struct part *part, void *context)
{
    static const struct mark data = MARK("data??\0\0");
    const uint8_t *bytes;
    (void)context;
    size_t size = part_peek(part, data.size, &bytes);
    return size == 0 || mark_is_at(&data, bytes, size);
}

/* Returns whether samples follow. */
static bool pass_claimed_end(struct part *part)
{
    struct wav *wav = part->state;
    struct byte_source *source = part->source;
    const uint8_t *bytes;
    for (bool past_samples = false;; past_samples = true) {
        uint64_t from = source->position;
        enum wav_next next = wav_pass_chunk(source, &wav->claims);
        if (next == WAV_SAMPLES)
            return wav->repeats = true;
        if (next == WAV_CUT_CHUNK)
            flaws_note_junk(part->flaws, part->flaws->heard_s, source->position - from);
        if (next != WAV_NO_CHUNK)
            continue;
        if (part_peek(part, 2, &bytes) < 2 || recognise_tag(source) ||
            recognise_here(source, FRAMES_TO_BE_SURE))
            return false;
        if (!wav->repeats) {
            part_skip(part, past_samples && wav->claims.odd);
            wav->claims.data_end = WAV_UNKNOWN_LENGTH;
            return true;
        }
        struct skipped skipped;
        part_skip_junk(part, is_next_chunk, NULL, &skipped);
        if (skipped.bytes)
            flaws_note_junk(part->flaws, part->flaws->heard_s, skipped.bytes);
        wav->claims.odd = false;
    }
}

static ssize_t read_wav(struct part *part, float *samples, struct failure *failure)
{
    (void)failure;
    struct wav *wav = part->state;
    struct byte_source *source = part->source;
    const uint8_t *bytes;
    size_t frame_bytes = pcm_frame_bytes(&part->layout);
    while (wav->claims.data_end - source->position < frame_bytes) {
        if (wav->claims.data_end != source->position) {
            wav->claims.data_end = WAV_UNKNOWN_LENGTH; /* no true length splits a frame */
        } else if (!pass_claimed_end(part)) {
            part_skip(part, wav->claims.odd && part_peek(part, 2, &bytes) == 1);
            return 0;
        }
    }
    size_t size = part_peek(part, frame_bytes, &bytes);
    size_t frames = part_decode_pcm(
        part, bytes, (size_t)MIN(size, wav->claims.data_end - source->position), samples);
    byte_source_skip(source, frames ? frames * frame_bytes : size);
    if (frames == 0 && wav->repeats)
        flaws_note_cut(part->flaws, part->flaws->heard_s);
    else if (frames == 0)
        part_check_length(part, part_length_of(part, wav->claims.data_bytes), LENGTH_SLACK_S);
    return (ssize_t)frames;
}

const struct part_class wav_part = {sizeof(struct wav), open_wav, read_wav, NULL};
