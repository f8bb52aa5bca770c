/* wsprd's .c2: a name, a period and a dial, and then two minutes of I and minus Q, as floats. */

#include "audio/part.h"

#include <string.h>

enum { PERIOD_AT = 14, DIAL_AT = 18, HEADER_BYTES = 26 };
enum { PERIOD_MINUTES = 2, RATE_HZ = 375, FRAMES = 60 * PERIOD_MINUTES * RATE_HZ };
enum { CENTER_ABOVE_DIAL_HZ = 1500 };

struct c2 {
    size_t frames_left;
};

static bool open_c2(struct part *part, struct failure *failure)
{
    const uint8_t *header;
    double dial_mhz;
    if (byte_source_peek(part->source, HEADER_BYTES, &header) < HEADER_BYTES)
        return fail(failure, "the .c2 header is cut short");
    if (little_endian(header + PERIOD_AT, 4) != PERIOD_MINUTES)
        return fail(failure, "this is no .c2 file of two minutes, the only kind that can be read");
    if (!part_learn_iq(part, failure))
        return false;
    memcpy(&dial_mhz, header + DIAL_AT, sizeof dial_mhz);
    if (dial_mhz > 0)
        learn_center(part->facts, dial_mhz * 1e6 + CENTER_ABOVE_DIAL_HZ, FROM_HEADER);
    byte_source_skip(part->source, HEADER_BYTES);
    part->layout = (struct pcm_layout){.rate_hz = RATE_HZ, .format = PCM_F32, .channels = 2};
    part->length_s = 60 * PERIOD_MINUTES;
    ((struct c2 *)part->state)->frames_left = FRAMES;
    return true;
}

static ssize_t read_c2(struct part *part, float *samples, struct failure *failure)
{
    (void)failure;
    struct c2 *c2 = part->state;
    const uint8_t *bytes;
    if (c2->frames_left == 0)
        return 0;
    size_t frame_bytes = pcm_frame_bytes(&part->layout);
    size_t size = byte_source_peek(part->source, frame_bytes, &bytes);
    size_t frames = part_decode_pcm(part, bytes, MIN(size, c2->frames_left * frame_bytes), samples);
    byte_source_skip(part->source, frames ? frames * frame_bytes : size);
    c2->frames_left -= frames;
    pcm_mirror(samples, frames);
    if (frames == 0)
        part_check_length(part, part->length_s, 0);
    return (ssize_t)frames;
}

const struct part_class c2_part = {sizeof(struct c2), open_c2, read_c2, NULL};
