#include "scan/slot_signals.h"

#include "modes/families.h"

#include <string.h>

static void announce(const struct slot_signals_config *config, const struct spot *spot)
{
    const struct slot_format *format = spot->mode->slots;
    struct scan_event event = {.kind = EVENT_SIGNAL,
                               .id = ++*config->last_id,
                               .time_s = MAX(spot->start_s, 0),
                               .report = {.mode = spot->mode,
                                          .freq_hz = spot->freq_hz,
                                          .width_hz = format->high_hz - format->low_hz,
                                          .snr_db = spot->snr_db,
                                          .quality = NAN,
                                          .imd_db = NAN,
                                          .baud = NAN,
                                          .shift_hz = NAN,
                                          .stop_bits = NAN,
                                          .wpm = NAN},
                               .spot = spot};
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

static void take_spots(void *context, double slot_s, struct spot *spots, size_t count)
{
    const struct slot_signals *signals = context;
    (void)slot_s;
    for (size_t i = 0; i < count; i++)
        announce(&signals->config, &spots[i]);
}

/* A span that is narrower than a mode's own was asked for, and is searched wherever it lies. */
static struct slot_search search_for(const struct slot_decoder *decoder, double from_hz,
                                     double to_hz)
{
    if (to_hz - from_hz > 2 * decoder->usual_search_hz) {
        from_hz = MAX(from_hz, decoder->usual_freq_hz - decoder->usual_search_hz);
        to_hz = MIN(to_hz, decoder->usual_freq_hz + decoder->usual_search_hz);
    }
    return (struct slot_search){decoder, (from_hz + to_hz) / 2, (to_hz - from_hz) / 2};
}

bool slot_signals_start(struct slot_signals *signals, const struct slot_signals_config *config,
                        struct failure *failure)
{
    struct slot_bank_config bank = {
        .rate_hz = config->rate_hz, .thrifty = true, .sink = {take_spots, NULL, signals}};
    for (size_t i = 0; i < mode_count() && bank.count < MOST_SLOT_MODES; i++) {
        const struct slot_decoder *decoder = slot_decoder_of(mode_at(i));
        if (!decoder || !(config->modes & mode_bit(decoder->mode)))
            continue;
        bank.searches[bank.count] = search_for(decoder, config->from_hz, config->to_hz);
        bank.count += bank.searches[bank.count].search_hz >= 0;
    }
    signals->config = *config;
    if (!(signals->bank = slot_bank_create(&bank, failure)) ||
        !slot_bank_begin(signals->bank, failure))
        return false;
    slot_bank_set_clock(signals->bank, config->start_utc_s);
    return true;
}
