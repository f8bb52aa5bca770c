#include "audio/part.h"

#include "audio/frames.h"

#include <string.h>

size_t part_peek(struct part *part, size_t wanted, const uint8_t **bytes)
{
    struct byte_source *source = part->source;
    const struct mark *joint = &part->kind->joint;
    for (size_t asked = wanted;;) {
        size_t size = byte_source_peek(source, part->at_joint ? 0 : asked, bytes);
        uint64_t from = MAX(MAX(part->clear_to, part->start + 1), source->position);
        size_t clear = (size_t)MIN(from - source->position, size);
        clear += mark_find(joint, *bytes + clear, size - clear, source->ended);
        part->clear_to = MAX(part->clear_to, source->position + clear);
        part->at_joint = mark_is_at(joint, *bytes + clear, size - clear) && clear < size;
        if (clear >= wanted || part->at_joint || source->ended)
            return clear;
        asked = size + 1;
    }
}

uint64_t part_skip(struct part *part, uint64_t count)
{
    const uint8_t *bytes;
    uint64_t done = 0;
    for (size_t size; done < count && (size = part_peek(part, 1, &bytes)) > 0; done += size) {
        size = (size_t)MIN(size, count - done);
        byte_source_skip(part->source, size);
    }
    return done;
}

size_t part_block_frames(const struct part *part)
{
    return PART_BLOCK_SAMPLES / (size_t)MAX(part->layout.channels, 2);
}

double part_length_of(const struct part *part, uint64_t bytes)
{
    return (double)bytes / (double)pcm_frame_bytes(&part->layout) / part->layout.rate_hz;
}

bool part_learn_iq(struct part *part, struct failure *failure)
{
    learn(&part->facts->is_iq, true, FROM_HEADER);
    return facts_say_iq(part->facts) ||
           fail(failure, "this is %s, which holds I/Q and no audio", part->kind->name);
}

size_t part_decode_pcm(const struct part *part, const uint8_t *bytes, size_t size, float *samples)
{
    size_t frames = MIN(size / pcm_frame_bytes(&part->layout), part_block_frames(part));
    pcm_decode(&part->layout, bytes, frames, samples);
    return frames;
}

uint64_t part_gap_frames(const struct part *part, int64_t jump)
{
    enum { LONGEST_GAP_S = 120 }; /* beyond that, the stream has started again */
    return jump > 0 && jump < (int64_t)LONGEST_GAP_S * part->layout.rate_hz ? (uint64_t)jump : 0;
}

size_t part_give_silence(const struct part *part, uint64_t *frames_left, float *samples)
{
    size_t frames = (size_t)MIN(*frames_left, part_block_frames(part));
    memset(samples, 0, frames * (size_t)part->layout.channels * sizeof *samples);
    *frames_left -= frames;
    return frames;
}

bool part_skip_junk(struct part *part, bool (*is_wanted)(struct part *part, void *context),
                    void *context, struct skipped *skipped)
{
    struct byte_source *source = part->source;
    const uint8_t *bytes;
    bool tagged = false, found = false;
    *skipped = (struct skipped){.zeros = true};
    while (byte_source_peek(source, 1, &bytes) > 0) {
        bool zero = bytes[0] == 0;
        found = is_wanted(part, context);
        const struct file_kind *next = found ? NULL : recognise_here(source, FRAMES_TO_BE_SURE);
        if (found || (next && next != part->kind))
            break;
        uint64_t tag_bytes = recognise_tag(source);
        tagged |= tag_bytes > 0;
        uint64_t from = source->position;
        if (!byte_source_skip(source, tag_bytes ? tag_bytes : 1) || !tag_bytes) {
            skipped->bytes += source->position - from; /* a tag that never ends is no tag */
            skipped->zeros &= zero;
        }
    }
    if (skipped->zeros && (tagged || !found))
        skipped->bytes = 0;
    return found;
}

void part_check_length(struct part *part, double claimed_s, double slack_s)
{
    double heard_s = part->flaws->heard_s - part->start_s;
    if (heard_s >= claimed_s - slack_s)
        return;
    flaws_note(part->flaws,
               "cut short or damaged: read %.2f s of the %.2f s that its header claims", heard_s,
               claimed_s);
    part->flaws->length_told = part->start_s == 0;
}

void part_note_tracks(struct part *part, int count)
{
    if (count > 1)
        flaws_note(part->flaws,
                   "only the first of its %d audio tracks is read; extract the others with ffmpeg",
                   count);
}
