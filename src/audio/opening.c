#include "audio/opening.h"

#include "audio/portapack.h"
#include "audio/recorder_names.h"
#include "audio/sigmf.h"

#include <math.h>

bool may_name_iq(const char *path)
{
    struct facts facts = {0};
    read_recorder_name(path, &facts);
    return facts_say_iq(&facts) || sigmf_is_named(path) || kind_of_iq_name(path);
}

/* To ask for one channel is to ask for audio. */
static void heed_options(struct facts *facts, const struct audio_reader_config *config)
{
    if (!config->takes_iq || config->raw.channel || config->is_iq)
        learn(&facts->is_iq, config->is_iq, FROM_USER);
    if (config->rate_given)
        learn(&facts->rate_hz, config->raw.rate_hz, FROM_USER);
    learn_center(facts, config->center_hz, FROM_USER);
}

static bool open_sigmf(struct parts *parts, const char *path, struct failure *failure)
{
    struct sigmf_record record;
    struct byte_source *source = parts->source;
    struct facts *facts = &parts->facts;
    if (!sigmf_open(path, source, &record, &parts->flaws, failure))
        return false;
    learn_all(facts, &record.facts);
    record.layout.channel = parts->raw.channel;
    record.layout.rate_hz = (int)lround(facts->rate_hz.value);
    parts->raw = record.layout;
    if (record.has_bad_time)
        flaws_remark(&parts->flaws,
                     "its core:datetime is passed over; it should be like 2026-06-27T18:00:00Z");
    if (record.jump_frame)
        flaws_remark(&parts->flaws, "its clock jumps at %.1f s, so the times after that are wrong",
                     (double)record.jump_frame / facts->rate_hz.value);
    uint64_t tuned_bytes = record.retuned_frame * pcm_frame_bytes(&record.layout);
    parts->is_retuned = tuned_bytes > 0 && tuned_bytes < source->file_bytes &&
                        record.layout.is_iq && facts->center_hz.origin != FROM_USER;
    return !parts->is_retuned || byte_source_narrow(source, 0, tuned_bytes, failure);
}

/* Raw samples that nothing describes: their format is the user's, or the name's. */
static void lay_out_raw(struct parts *parts, int named_format,
                        const struct audio_reader_config *config)
{
    if (named_format >= 0 && !config->format_given)
        parts->raw.format = named_format;
    if (named_format >= 0 || facts_say_iq(&parts->facts)) {
        parts->raw.channels = 2;
        parts->raw.rate_hz = (int)lround(parts->facts.rate_hz.value);
    }
}

bool open_input(struct parts *parts, const char *path, const struct audio_reader_config *config,
                struct failure *failure)
{
    const struct file_kind *named =
        config->type == AUDIO_UNKNOWN ? NULL : kind_of_type((enum audio_type)config->type);
    int named_format = config->takes_iq ? read_recorder_name(path, &parts->facts) : -1;
    const uint8_t *bytes;
    parts->raw = config->raw;
    heed_options(&parts->facts, config);
    if (config->takes_iq && !named && sigmf_is_named(path)) {
        named = kind_of_type(AUDIO_RAW);
        if (!open_sigmf(parts, path, failure))
            return false;
    } else {
        if (config->takes_iq && !named)
            named = kind_of_iq_name(path);
        if (!byte_source_open(parts->source, path, failure) ||
            (config->takes_iq && portapack_format(path) >= 0 &&
             !portapack_read(path, &parts->facts, &parts->flaws, failure)))
            return false;
        lay_out_raw(parts, named_format, config);
    }
    parts->raw.is_iq = facts_say_iq(&parts->facts);
    if (byte_source_peek(parts->source, 1, &bytes) == 0) {
        parts->raw.rate_hz = parts->raw.rate_hz ? parts->raw.rate_hz : DEFAULT_RATE_HZ;
        named = kind_of_type(AUDIO_RAW);
    }
    return parts_open(parts, named, failure);
}
