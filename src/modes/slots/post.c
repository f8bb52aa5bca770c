#include "modes/slots/post.h"

#include "dsp/channel.h"

#include <stdlib.h>

/* The middle of the search is heard at a quarter of the rate, so the second mixer only turns by
 * right angles. */
static const double MIDDLE_HZ = CHANNEL_MAX_RATE_HZ / 4.0;

struct slot_post {
    struct slot_post_config config;
    struct channel channel;
    struct slot_bank *bank;
};

static double origin_s(const struct slot_post *post)
{
    return channel_time_s(&post->channel, 0);
}

static void place_spot(const struct slot_post *post, struct spot *spot)
{
    spot->freq_hz += post->config.search.freq_hz - MIDDLE_HZ;
    spot->start_s += origin_s(post);
}

static void take_spots(void *context, struct spot *spots, size_t count)
{
    const struct slot_post *post = context;
    for (size_t i = 0; i < count; i++) {
        struct spot spot = spots[i]; /* the receiver keeps its own */
        place_spot(post, &spot);
        post->config.sink.take(post->config.sink.context, &spot, 1);
    }
}

static void explain(void *context, const struct slot_finding *found)
{
    const struct slot_post *post = context;
    struct slot_finding finding = *found;
    place_spot(post, &finding.spot);
    post->config.sink.explain(post->config.sink.context, &finding);
}

struct slot_post *slot_post_create(const struct slot_post_config *config, struct failure *failure)
{
    struct slot_post *post = allocate(1, sizeof *post, failure);
    if (!post)
        return NULL;
    struct slot_bank_config bank = {
        .searches = {{config->search.decoder, MIDDLE_HZ, config->search.search_hz}},
        .count = 1,
        .rate_hz = CHANNEL_MAX_RATE_HZ,
        .thrifty = config->thrifty,
        .sink = {take_spots, config->sink.explain ? explain : NULL, post}};
    post->config = *config;
    channel_start(&post->channel, config->band,
                  &(struct channel_config){CHANNEL_MAX_RATE_HZ, CHANNEL_STEEP, MIDDLE_HZ,
                                           config->search.freq_hz, config->first_block, NULL});
    if ((post->bank = slot_bank_create(&bank, failure)) && slot_bank_begin(post->bank, failure)) {
        slot_post_set_clock(post, 0);
        return post;
    }
    slot_post_destroy(post);
    return NULL;
}

void slot_post_destroy(struct slot_post *post)
{
    if (post)
        slot_bank_destroy(post->bank);
    free(post);
}

void slot_post_set_clock(struct slot_post *post, double start_utc_s)
{
    slot_bank_set_clock(post->bank, start_utc_s + origin_s(post));
}

bool slot_post_is_behind(const struct slot_post *post)
{
    return post->channel.next_block < band_end(post->config.band);
}

void slot_post_step(struct slot_post *post)
{
    float complex baseband[CHANNEL_MAX_SAMPLES];
    float audio[CHANNEL_MAX_SAMPLES];
    size_t count = channel_read(&post->channel, baseband);
    for (size_t i = 0; i < count; i++)
        audio[i] = (float)(i & 2 ? -M_SQRT2 : M_SQRT2) *
                   (i & 1 ? -cimagf(baseband[i]) : crealf(baseband[i]));
    slot_bank_process(post->bank, audio, count);
}

void slot_post_finish(struct slot_post *post)
{
    slot_bank_finish(post->bank);
}

bool cut_search(struct slot_search *search, double from_hz, double to_hz)
{
    from_hz = MAX(from_hz, search->freq_hz - search->search_hz);
    to_hz = MIN(to_hz, search->freq_hz + search->search_hz);
    *search = (struct slot_search){search->decoder, (from_hz + to_hz) / 2, (to_hz - from_hz) / 2};
    return search->search_hz >= 0;
}

bool next_standard_search(const struct slot_decoder *decoder, double centre_hz, double from_hz,
                          double to_hz, size_t *dial, struct slot_search *search)
{
    const int *dials_hz = decoder->mode->slots->dials_hz;
    while (centre_hz > 0 && dials_hz[*dial]) {
        *search =
            (struct slot_search){decoder, dials_hz[(*dial)++] - centre_hz + decoder->usual_freq_hz,
                                 MIN(decoder->usual_search_hz, POST_SEARCH_HZ)};
        if (cut_search(search, from_hz, to_hz))
            return true;
    }
    return false;
}
