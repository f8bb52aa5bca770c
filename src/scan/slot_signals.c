#include "scan/slot_signals.h"

#include "modes/families.h"
#include "scan/bursts.h"

#include <stdlib.h>
#include <string.h>

/* Each takes a few megabytes. The widest band has 12 standard dials. */
enum { MOST_POSTS = 32 };
/* A post that a burst opened stays for one period. Stations in contact take turns, so each message
 * keeps it for more. */
static const double WATCHED_PERIODS = 3;

/* A post, and the spots that it has made since they were last announced. */
struct watch {
    const struct slot_signals *signals;
    struct slot_post *post;
    struct slot_search search;
    double until_s; /* INFINITY at a standard dial */
    struct spot spots[2 * MOST_SPOTS];
    size_t count;
};

struct slot_signals {
    struct slot_signals_config config;
    struct slot_bank *bank; /* on a real band's own samples */
    struct slot_bank_config usual;
    struct watch *watches[MOST_POSTS];
    size_t post_count;
    struct spot announced[4 * MOST_SPOTS]; /* the posts' latest, as a ring */
    size_t announced_count;
};

static void announce(const struct slot_signals_config *config, const struct spot *spot)
{
    const struct slot_format *format = spot->mode->slots;
    struct scan_event event = {.kind = EVENT_SIGNAL,
                               .id = ++*config->last_id,
                               .time_s = MAX(spot->start_s, 0),
                               .report = blank_report(spot->mode, spot->freq_hz),
                               .spot = spot};
    event.report.width_hz = format->high_hz - format->low_hz;
    event.report.snr_db = spot->snr_db;
    config->events.take(config->events.context, &event);
    event.kind = EVENT_TEXT;
    event.text = spot->message;
    event.length = strlen(spot->message);
    config->events.take(config->events.context, &event);
    event.kind = EVENT_LOST;
    event.time_s = spot->start_s + format->length_s;
    event.length = 0;
    config->events.take(config->events.context, &event);
}

static void take_spots(void *context, struct spot *spots, size_t count)
{
    const struct slot_signals *signals = context;
    for (size_t i = 0; i < count; i++)
        announce(&signals->config, &spots[i]);
}

static void keep_spots(void *context, struct spot *spots, size_t count)
{
    struct watch *watch = context;
    for (size_t i = 0; i < count && watch->count < COUNT_OF(watch->spots); i++)
        watch->spots[watch->count++] = spots[i];
}

static void pass_finding(void *context, const struct slot_finding *finding)
{
    const struct finding_sink *sink = &((struct watch *)context)->signals->config.findings;
    if (sink->take)
        sink->take(sink->context, finding);
}

static double now_s(const struct slot_signals *signals)
{
    return (double)band_end(signals->config.band) * BAND_STEP_S;
}

static bool open_post(struct slot_signals *signals, struct slot_search search, double until_s,
                      struct failure *failure)
{
    if (signals->post_count == MOST_POSTS)
        return true;
    struct watch *watch = allocate(1, sizeof *watch, failure);
    struct slot_post_config config = {.band = signals->config.band,
                                      .first_block = band_first(signals->config.band),
                                      .search = search,
                                      .thrifty = !signals->config.in_depth || isfinite(until_s),
                                      .sink = {keep_spots, pass_finding, watch}};
    if (!watch || !(watch->post = slot_post_create(&config, failure))) {
        free(watch);
        return false;
    }
    watch->signals = signals;
    watch->search = search;
    watch->until_s = until_s;
    slot_post_set_clock(watch->post, signals->config.start_utc_s);
    signals->watches[signals->post_count++] = watch;
    return true;
}

static void close_post(struct slot_signals *signals, size_t index)
{
    slot_post_destroy(signals->watches[index]->post);
    free(signals->watches[index]);
    signals->watches[index] = signals->watches[--signals->post_count];
}

static const struct slot_decoder *wanted_decoder(const struct slot_signals *signals, size_t mode)
{
    return signals->config.modes & mode_bit(mode_at(mode)) ? slot_decoder_of(mode_at(mode)) : NULL;
}

/* With no standard dial to go by, a radio is taken to be tuned to the centre. */
static bool open_standard_posts(struct slot_signals *signals, struct slot_search usual,
                                struct failure *failure)
{
    const struct slot_signals_config *config = &signals->config;
    struct slot_search search;
    size_t before = signals->post_count;
    for (size_t dial = 0; next_standard_search(usual.decoder, config->centre_hz, config->from_hz,
                                               config->to_hz, &dial, &search);)
        if (!open_post(signals, search, INFINITY, failure))
            return false;
    return signals->post_count > before || !config->in_depth ||
           !cut_search(&usual, config->from_hz, config->to_hz) ||
           open_post(signals, usual, INFINITY, failure);
}

/* A span that is no wider than a mode's own was asked for, and is searched wherever it lies. */
static bool start_mode(struct slot_signals *signals, const struct slot_decoder *decoder,
                       struct failure *failure)
{
    const struct slot_signals_config *config = &signals->config;
    struct slot_search usual = {decoder, decoder->usual_freq_hz, decoder->usual_search_hz},
                       all = {decoder, (config->from_hz + config->to_hz) / 2,
                              (config->to_hz - config->from_hz) / 2};
    bool is_narrow =
        all.search_hz <=
        (config->in_depth ? MIN(decoder->widest_search_hz, POST_SEARCH_HZ) : usual.search_hz);
    if (band_config(config->band)->is_complex || config->in_depth)
        return is_narrow ? open_post(signals, all, INFINITY, failure)
                         : open_standard_posts(signals, usual, failure);
    if (signals->usual.count < MOST_SLOT_MODES &&
        (is_narrow || cut_search(&usual, config->from_hz, config->to_hz)))
        signals->usual.searches[signals->usual.count++] = is_narrow ? all : usual;
    return true;
}

static bool start(struct slot_signals *signals, struct failure *failure)
{
    signals->usual =
        (struct slot_bank_config){.rate_hz = band_config(signals->config.band)->rate_hz,
                                  .thrifty = true,
                                  .sink = {take_spots, NULL, signals}};
    for (size_t mode = 0; mode < mode_count(); mode++) {
        const struct slot_decoder *decoder = wanted_decoder(signals, mode);
        if (decoder && !start_mode(signals, decoder, failure))
            return false;
    }
    if (!(signals->bank = slot_bank_create(&signals->usual, failure)) ||
        !slot_bank_begin(signals->bank, failure))
        return false;
    slot_bank_set_clock(signals->bank, signals->config.start_utc_s);
    return true;
}

struct slot_signals *slot_signals_create(const struct slot_signals_config *config,
                                         struct failure *failure)
{
    struct slot_signals *signals = allocate(1, sizeof *signals, failure);
    if (!signals)
        return NULL;
    signals->config = *config;
    if (start(signals, failure))
        return signals;
    slot_signals_destroy(signals);
    return NULL;
}

void slot_signals_destroy(struct slot_signals *signals)
{
    if (!signals)
        return;
    while (signals->post_count > 0)
        close_post(signals, 0);
    slot_bank_destroy(signals->bank);
    free(signals);
}

void slot_signals_set_clock(struct slot_signals *signals, double start_utc_s)
{
    signals->config.start_utc_s = start_utc_s;
    slot_bank_set_clock(signals->bank, start_utc_s);
    for (size_t i = 0; i < signals->post_count; i++)
        slot_post_set_clock(signals->watches[i]->post, start_utc_s);
}

void slot_signals_hear(struct slot_signals *signals, const float *samples, size_t count)
{
    if (signals->usual.count > 0)
        slot_bank_process(signals->bank, samples, count);
}

/* A transmission that starts at its stated frequency may reach beyond the search. */
static bool covers(const struct slot_search *search, const struct slot_decoder *decoder,
                   double freq_hz)
{
    const struct slot_format *format = decoder->mode->slots;
    return search->decoder == decoder &&
           freq_hz - format->high_hz >= search->freq_hz - search->search_hz &&
           freq_hz - format->low_hz <= search->freq_hz + search->search_hz;
}

static struct slot_search search_around(const struct slot_signals *signals,
                                        const struct slot_decoder *decoder, double freq_hz)
{
    struct slot_search search = {decoder, freq_hz, MIN(decoder->usual_search_hz, POST_SEARCH_HZ)};
    cut_search(&search, signals->config.from_hz, signals->config.to_hz);
    return search;
}

static bool needs_post(const struct slot_signals *signals, const struct slot_decoder *decoder,
                       double freq_hz)
{
    const struct slot_format *format = decoder->mode->slots;
    freq_hz = CLAMP(freq_hz, signals->config.from_hz + format->high_hz + BAND_BIN_HZ,
                    signals->config.to_hz + format->low_hz - BAND_BIN_HZ);
    for (size_t i = 0; i < signals->usual.count; i++)
        if (covers(&signals->usual.searches[i], decoder, freq_hz))
            return false;
    for (size_t i = 0; i < signals->post_count; i++)
        if (covers(&signals->watches[i]->search, decoder, freq_hz))
            return false;
    return signals->config.to_hz - signals->config.from_hz > 2 * decoder->usual_search_hz;
}

const struct slot_decoder *slot_signals_suspect(const struct slot_signals *signals,
                                                const struct peak *peak, int64_t earliest_block)
{
    if (peak->freq_hz < signals->config.from_hz || peak->freq_hz > signals->config.to_hz)
        return NULL;
    for (size_t mode = 0; mode < mode_count(); mode++) {
        const struct slot_decoder *decoder = wanted_decoder(signals, mode);
        if (decoder && needs_post(signals, decoder, peak->freq_hz) &&
            may_be_burst(signals->config.band, peak, earliest_block, decoder->mode->slots))
            return decoder;
    }
    return NULL;
}

bool slot_signals_watch(struct slot_signals *signals, const struct slot_decoder *decoder,
                        double freq_hz, struct failure *failure)
{
    return !needs_post(signals, decoder, freq_hz) ||
           open_post(signals, search_around(signals, decoder, freq_hz),
                     now_s(signals) + decoder->mode->slots->period_s, failure);
}

size_t slot_signals_post_count(const struct slot_signals *signals)
{
    return signals->post_count;
}

void slot_signals_step(struct slot_signals *signals, size_t post)
{
    slot_post_step(signals->watches[post]->post);
}

/* Two posts may overlap, and a new one goes back in time. */
static bool is_news(const struct slot_signals *signals, const struct spot *spot)
{
    for (size_t i = 0; i < MIN(signals->announced_count, COUNT_OF(signals->announced)); i++)
        if (is_same_transmission(&signals->announced[i], spot) &&
            fabs(signals->announced[i].freq_hz - spot->freq_hz) < 2 * POST_SEARCH_HZ)
            return false;
    return true;
}

static void announce_post(struct slot_signals *signals, struct watch *watch)
{
    for (const struct spot *spot = watch->spots; spot < watch->spots + watch->count; spot++) {
        if (!is_news(signals, spot))
            continue;
        watch->until_s =
            MAX(watch->until_s, now_s(signals) + WATCHED_PERIODS * spot->mode->slots->period_s);
        signals->announced[signals->announced_count++ % COUNT_OF(signals->announced)] = *spot;
        announce(&signals->config, spot);
    }
    watch->count = 0;
}

bool slot_signals_announce(struct slot_signals *signals)
{
    bool behind = false;
    for (size_t i = 0; i < signals->post_count; i++) {
        announce_post(signals, signals->watches[i]);
        behind |= slot_post_is_behind(signals->watches[i]->post);
    }
    for (size_t i = signals->post_count; i-- > 0;)
        if (now_s(signals) > signals->watches[i]->until_s)
            close_post(signals, i);
    return behind;
}

void slot_signals_finish(struct slot_signals *signals)
{
    slot_bank_finish(signals->bank);
    for (size_t i = 0; i < signals->post_count; i++) {
        slot_post_finish(signals->watches[i]->post);
        announce_post(signals, signals->watches[i]);
    }
}
