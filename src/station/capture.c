#include "station/capture.h"

static const double RETRY_S = 2;
/* After a longer halt, as for Ctrl-Z, a recording goes on from where it was. */
static const double LONGEST_CATCH_UP_S = 1;
static const float nothing[1];

static const float *read_card(struct capture *capture, size_t *count, struct failure *failure)
{
    const struct card_class *cards = capture->config.cards;
    double now_s = capture->config.clocks->monotonic_s();
    if (!capture->card && now_s < capture->clock_s)
        return nothing;
    if (!capture->card)
        capture->card = cards->open(&capture->config.card, failure);
    const float *samples = capture->card ? cards->read(capture->card, false, count, failure) : NULL;
    if (!samples) {
        cards->close(capture->card);
        capture->card = NULL;
        capture->clock_s = now_s + RETRY_S;
    }
    return samples;
}

static const float *read_recording(struct capture *capture, size_t *count, struct failure *failure)
{
    int rate_hz = capture->config.reader.rate_hz;
    if (capture->held_count == 0) {
        capture->held = audio_reader_read(capture->reader, &capture->held_count, failure);
        capture->ended = !capture->held || capture->held_count == 0;
        if (capture->ended)
            return capture->held;
    }
    double now_s = capture->config.clocks->monotonic_s();
    capture->clock_s = MAX(capture->clock_s, now_s - LONGEST_CATCH_UP_S);
    *count = MIN(capture->held_count, (size_t)((now_s - capture->clock_s) * rate_hz));
    capture->clock_s += (double)*count / rate_hz;
    capture->held_count -= *count;
    capture->held += *count;
    return capture->held - *count;
}

static const float *read_samples(struct source *source, size_t *count, struct failure *failure)
{
    struct capture *capture = (struct capture *)source;
    *count = 0;
    return capture->ended    ? nothing
           : capture->reader ? read_recording(capture, count, failure)
                             : read_card(capture, count, failure);
}

bool capture_open(struct capture *capture, const struct capture_config *config,
                  struct failure *failure)
{
    struct failure inner;
    *capture = (struct capture){
        .source = {read_samples, config->path ? config->reader.rate_hz : config->card.rate_hz},
        .config = *config,
        .clock_s = config->clocks->monotonic_s()};
    if (!config->path)
        return (capture->card = config->cards->open(&config->card, failure)) != NULL;
    capture->reader = audio_reader_create(config->path, &config->reader, &inner);
    if (!capture->reader)
        return fail(failure, "%.200s: %.300s", config->path, inner.text);
    return !audio_reader_info(capture->reader)->empty ||
           fail(failure, "%.200s: this is empty; there is no audio to read", config->path);
}

void capture_close(struct capture *capture)
{
    capture_rest(capture);
    audio_reader_destroy(capture->reader);
}

bool capture_rest(struct capture *capture)
{
    if (capture->card)
        capture->config.cards->close(capture->card);
    capture->card = NULL;
    return !capture->reader;
}

float capture_peak(struct capture *capture)
{
    return capture->reader ? audio_reader_peak(capture->reader)
                           : capture->config.cards->take_peak(capture->card);
}
