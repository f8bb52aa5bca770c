#include "console/source.h"

#include "base/system.h"

static const double RETRY_S = 2;
/* After a longer halt, as for Ctrl-Z, a recording goes on from where it was. */
static const double LONGEST_CATCH_UP_S = 1;
static const float nothing[1];

bool source_open(struct source *source, const struct source_config *config, struct failure *failure)
{
    struct failure inner;
    *source = (struct source){.config = *config, .clock_s = monotonic_s()};
    if (!config->path)
        return (source->card = card_open(&config->card, failure)) != NULL;
    source->reader = audio_reader_create(config->path, &config->reader, &inner);
    if (!source->reader)
        return fail(failure, "%.200s: %.300s", config->path, inner.text);
    return !audio_reader_info(source->reader)->empty ||
           fail(failure, "%.200s: this is empty; there is no audio to read", config->path);
}

void source_close(struct source *source)
{
    card_close(source->card);
    audio_reader_destroy(source->reader);
}

static const float *read_card(struct source *source, size_t *count, struct failure *failure)
{
    if (!source->card && monotonic_s() < source->clock_s)
        return nothing;
    if (!source->card)
        source->card = card_open(&source->config.card, failure);
    const float *samples = source->card ? card_read(source->card, false, count, failure) : NULL;
    if (!samples) {
        card_close(source->card);
        source->card = NULL;
        source->clock_s = monotonic_s() + RETRY_S;
    }
    return samples;
}

static const float *read_recording(struct source *source, size_t *count, struct failure *failure)
{
    int rate_hz = source->config.reader.rate_hz;
    if (source->held_count == 0) {
        source->held = audio_reader_read(source->reader, &source->held_count, failure);
        source->ended = !source->held || source->held_count == 0;
        if (source->ended)
            return source->held;
    }
    double now_s = monotonic_s();
    source->clock_s = MAX(source->clock_s, now_s - LONGEST_CATCH_UP_S);
    *count = MIN(source->held_count, (size_t)((now_s - source->clock_s) * rate_hz));
    source->clock_s += (double)*count / rate_hz;
    source->held_count -= *count;
    source->held += *count;
    return source->held - *count;
}

const float *source_read(struct source *source, size_t *count, struct failure *failure)
{
    *count = 0;
    return source->ended    ? nothing
           : source->reader ? read_recording(source, count, failure)
                            : read_card(source, count, failure);
}

float source_peak(struct source *source)
{
    return source->reader ? audio_reader_peak(source->reader) : card_take_peak(source->card);
}
