#include "modes/wspr/rx.h"

#include "dsp/downconverter.h"
#include "modes/wspr/slot.h"

#include <stdlib.h>
#include <string.h>

enum { AUDIO_PER_SYMBOL = 8192, LEAST_PER_SYMBOL = 256, KEPT_SYMBOLS = 2 * WINDOW_SYMBOLS };
/* A slot is searched from this long before it is due to this long after, which ends before it does.
 */
static const double EARLY_S = 8, LATE_S = 6.5;
/* If its stations are further off than this, the slots have moved. */
static const double FARTHEST_S = 5.3;
/* The probe comes on the early stations first. */
static const double FOUND_EARLY_S = 1.5;
/* So many starts are probed at a time; the spots then still come within seconds of their slot's
 * end. */
static const double PROBE_S = 12;
/* A transmission that lacks more than this, at either end of the input, is not looked for. */
static const double MOST_MISSING_S = 45;
/* The tones, the drift and the spectrogram's margin reach this far beyond the search. */
static const double BEYOND_SEARCH_HZ = 8;
/* The noise is measured at least this far either way. */
static const double LEAST_REACH_HZ = 40;

struct wspr_rx {
    struct wspr_rx_config config;
    struct downconverter *converter;
    struct wspr_slot *slot;
    size_t per_symbol;
    double rate_hz;
    float complex *held;
    int64_t first_held, end_held; /* counted from the input's first */
    double heard_s;               /* INFINITY until the input has ended */
    double due_s, next_s;         /* of any one slot; the earliest start not yet searched */
    double found_s;               /* a start at which the probe has decoded, or NAN */
    struct wspr_spot last[MOST_WSPR_SPOTS];
    size_t last_count;
};

struct wspr_rx *wspr_rx_create(const struct wspr_rx_config *config, struct failure *failure)
{
    size_t per_symbol = LEAST_PER_SYMBOL;
    while (DOWNCONVERTER_REACH * (double)per_symbol * WSPR_TONE_HZ <
           config->search_hz + BEYOND_SEARCH_HZ)
        per_symbol *= 2;
    struct wspr_rx *rx = allocate(1, sizeof *rx, failure);
    if (!rx)
        return NULL;
    *rx = (struct wspr_rx){.config = *config,
                           .per_symbol = per_symbol,
                           .rate_hz = (double)per_symbol * WSPR_TONE_HZ,
                           .first_held = -(int64_t)(WINDOW_SYMBOLS / 2 * per_symbol),
                           .heard_s = INFINITY,
                           .due_s = WSPR_START_S,
                           .next_s = -MOST_MISSING_S,
                           .found_s = NAN};
    if ((rx->held =
             allocate((KEPT_SYMBOLS + WINDOW_SYMBOLS) * per_symbol, sizeof *rx->held, failure)) &&
        (rx->converter = downconverter_create(WSPR_RX_RATE_HZ, config->freq_hz,
                                              AUDIO_PER_SYMBOL / per_symbol, failure)) &&
        (rx->slot = wspr_slot_create(per_symbol, failure)))
        return rx;
    wspr_rx_destroy(rx);
    return NULL;
}

void wspr_rx_destroy(struct wspr_rx *rx)
{
    if (!rx)
        return;
    downconverter_destroy(rx->converter);
    wspr_slot_destroy(rx->slot);
    free(rx->held);
    free(rx);
}

void wspr_rx_expect(struct wspr_rx *rx, double due_s)
{
    rx->due_s = due_s;
}

/* The window in which `from_s` is a start of 1. What has not been heard yet reads as zero. */
static struct wspr_window window_from(const struct wspr_rx *rx, double from_s, double *origin_s)
{
    int64_t first = MAX(llround((from_s - WSPR_SYMBOL_S) * rx->rate_hz), rx->first_held);
    *origin_s = (double)first / rx->rate_hz;
    return (struct wspr_window){
        .samples = rx->held + (first - rx->first_held),
        .per_symbol = rx->per_symbol,
        .heard_from = -*origin_s / WSPR_SYMBOL_S,
        .heard_to =
            (MIN((double)rx->end_held / rx->rate_hz, rx->heard_s) - *origin_s) / WSPR_SYMBOL_S,
        .reach = MAX(rx->config.search_hz, LEAST_REACH_HZ) / WSPR_TONE_HZ};
}

/* Two searches may overlap. */
static bool is_repeat(const struct wspr_rx *rx, const struct wspr_spot *spot)
{
    for (const struct wspr_spot *last = rx->last; last < rx->last + rx->last_count; last++)
        if (fabs(last->start_s - spot->start_s) < WSPR_SLOT_S / 2.0 &&
            wspr_pack(&last->message) == wspr_pack(&spot->message))
            return true;
    return false;
}

static int lowest_first(const void *one, const void *other)
{
    const struct wspr_spot *a = one, *b = other;
    return (a->freq_hz > b->freq_hz) - (a->freq_hz < b->freq_hz);
}

static void report(struct wspr_rx *rx, struct wspr_spot *spots, size_t count)
{
    float delays_s[MOST_WSPR_SPOTS];
    double due_s = spots[0].start_s - remainder(spots[0].start_s - rx->due_s, WSPR_SLOT_S);
    for (size_t i = 0; i < count; i++)
        delays_s[i] = (float)(spots[i].start_s - due_s);
    double usual_s = percentile(delays_s, count, 0.5);
    if (fabs(usual_s) > FARTHEST_S)
        rx->due_s = due_s += usual_s;
    qsort(spots, count, sizeof *spots, lowest_first);
    memcpy(rx->last, spots, count * sizeof *spots);
    rx->last_count = count;
    rx->config.take(rx->config.context, due_s, spots, count);
}

static void decode_slot(struct wspr_rx *rx, double from_s, double to_s)
{
    struct wspr_decode decodes[MOST_WSPR_SPOTS];
    struct wspr_spot spots[MOST_WSPR_SPOTS];
    double origin_s;
    struct wspr_window window = window_from(rx, from_s, &origin_s);
    size_t count = wspr_slot_decode(rx->slot, &window, (to_s - origin_s) / WSPR_SYMBOL_S, decodes),
           kept = 0;
    for (const struct wspr_decode *decode = decodes; decode < decodes + count; decode++) {
        double offset_hz = decode->place.freq * WSPR_TONE_HZ;
        spots[kept] = (struct wspr_spot){
            decode->message, origin_s + decode->place.start * WSPR_SYMBOL_S,
            rx->config.freq_hz + offset_hz, decode->place.drift * WSPR_TONE_HZ, decode->snr_db};
        kept +=
            fabs(offset_hz) < rx->config.search_hz + WSPR_TONE_HZ && !is_repeat(rx, &spots[kept]);
    }
    if (kept > 0)
        report(rx, spots, kept);
}

static double probe(struct wspr_rx *rx, double from_s, double to_s)
{
    struct wspr_decode decode;
    double origin_s;
    struct wspr_window window = window_from(rx, from_s, &origin_s);
    return wspr_slot_probe(rx->slot, &window, (to_s - origin_s) / WSPR_SYMBOL_S, &decode)
               ? origin_s + decode.place.start * WSPR_SYMBOL_S
               : NAN;
}

/* Makes the next search, if the audio for it has come. Returns whether it had. */
static bool search(struct wspr_rx *rx)
{
    const double length_s = WSPR_SYMBOLS * WSPR_SYMBOL_S;
    double due_s =
        !isnan(rx->found_s)
            ? rx->found_s + FOUND_EARLY_S
            : rx->due_s + WSPR_SLOT_S * ceil((rx->next_s - FARTHEST_S - rx->due_s) / WSPR_SLOT_S);
    bool is_due = !isnan(rx->found_s) || rx->next_s >= due_s - EARLY_S - WSPR_SYMBOL_S;
    double to_s = is_due ? due_s + LATE_S : MIN(rx->next_s + PROBE_S, due_s - EARLY_S);
    if (isfinite(rx->heard_s) ? rx->next_s + length_s - MOST_MISSING_S > rx->heard_s
                              : (to_s + length_s) * rx->rate_hz > (double)rx->end_held)
        return false;
    if (is_due)
        decode_slot(rx, due_s - EARLY_S, to_s);
    rx->found_s = is_due ? NAN : probe(rx, rx->next_s, to_s);
    if (isnan(rx->found_s))
        rx->next_s = MAX(to_s, rx->next_s + WSPR_SYMBOL_S);
    return true;
}

static void make_room(struct wspr_rx *rx)
{
    size_t dropped = WINDOW_SYMBOLS / 2 * rx->per_symbol,
           kept = KEPT_SYMBOLS * rx->per_symbol - dropped;
    memmove(rx->held, rx->held + dropped, kept * sizeof *rx->held);
    memset(rx->held + kept, 0, dropped * sizeof *rx->held);
    rx->first_held += (int64_t)dropped;
}

void wspr_rx_process(struct wspr_rx *rx, const float *samples, size_t count)
{
    for (size_t taken; count > 0; samples += taken, count -= taken) {
        bool has_made;
        taken = downconverter_push(rx->converter, samples, count,
                                   rx->held + (rx->end_held - rx->first_held), &has_made);
        if (has_made && ++rx->end_held - rx->first_held == (int64_t)(KEPT_SYMBOLS * rx->per_symbol))
            make_room(rx);
        while (has_made && rx->end_held % (int64_t)(rx->per_symbol / 4) == 0 && search(rx))
            continue;
    }
}

void wspr_rx_finish(struct wspr_rx *rx)
{
    rx->heard_s = (double)rx->end_held / rx->rate_hz;
    while (search(rx))
        continue;
}
