/* SDRangel's .sdriq: a header, and then I and Q to the end, in 16 bits or in the low 24 of 32. */

#include "audio/part.h"
#include "audio/sdriq.h"

#include <inttypes.h>

static const float SCALE_OF_24_IN_32 = 256;

static bool open_sdriq(struct part *part, struct failure *failure)
{
    struct byte_source *source = part->source;
    const uint8_t *bytes;
    if (byte_source_peek(source, SDRIQ_HEADER_BYTES, &bytes) < SDRIQ_HEADER_BYTES)
        return fail(failure, "the .sdriq header is cut short");
    struct sdriq_header header = sdriq_parse(bytes);
    if (header.sample_bits != 16 && header.sample_bits != 24)
        return fail(failure,
                    "its header is damaged, or this is no .sdriq: it gives samples of %" PRIu32
                    " bits, not 16 or 24; to do without it, give --input-type raw, --format and -r",
                    header.sample_bits);
    if (!part_learn_iq(part, failure))
        return false;
    part->layout = (struct pcm_layout){.rate_hz = (int)MIN(header.rate_hz, (uint32_t)INT32_MAX),
                                       .format = header.sample_bits == 16 ? PCM_S16 : PCM_S32,
                                       .channels = 2,
                                       .is_iq = true};
    if (!pcm_layout_check(&part->layout, failure))
        return fail(failure, "%s%s", header.is_intact ? "" : "its header fails its CRC, and ",
                    failure->text);
    if (header.is_intact) {
        learn_center(part->facts, header.center_hz, FROM_HEADER);
        learn_start_s(part->facts, header.start_utc_s, FROM_HEADER);
    } else {
        flaws_note(part->flaws,
                   "its header fails its CRC, so its centre and its start are passed over, and its "
                   "rate of %d Hz may be wrong",
                   part->layout.rate_hz);
    }
    byte_source_skip(source, SDRIQ_HEADER_BYTES);
    part->length_s =
        part_length_of(part, source->file_bytes - MIN(source->position, source->file_bytes));
    return true;
}

/* How many of the waiting bytes are surely samples, and not the header of a joined file. */
static size_t clear_bytes(const struct part *part, const uint8_t *bytes, size_t size)
{
    size_t frame_bytes = pcm_frame_bytes(&part->layout), clear = 0;
    size_t needed = part->source->ended ? frame_bytes : SDRIQ_HEADER_BYTES;
    size_t most = part_block_frames(part) * frame_bytes;
    while (clear < most && clear + needed <= size && !sdriq_starts(bytes + clear, size - clear))
        clear += frame_bytes;
    return clear;
}

static ssize_t read_sdriq(struct part *part, float *samples, struct failure *failure)
{
    (void)failure;
    const uint8_t *bytes;
    size_t size = byte_source_peek(part->source, SDRIQ_HEADER_BYTES, &bytes);
    if (size > 0 && size < pcm_frame_bytes(&part->layout)) {
        flaws_note_cut(part->flaws, part->flaws->heard_s);
        byte_source_skip(part->source, size);
        return 0;
    }
    size = clear_bytes(part, bytes, size);
    size_t frames = part_decode_pcm(part, bytes, size, samples);
    byte_source_skip(part->source, size);
    for (size_t i = 0; part->layout.format == PCM_S32 && i < 2 * frames; i++)
        samples[i] *= SCALE_OF_24_IN_32;
    return (ssize_t)frames;
}

const struct part_class sdriq_part = {0, open_sdriq, read_sdriq, NULL};
