#include "modes/wspr/rx.h"

#include "dsp/downconverter.h"

#include <stdlib.h>
#include <string.h>

/* The least is 375 samples a second, which holds the usual search. */
enum { LEAST_PER_SYMBOL = 256, KEPT_SYMBOLS = 2 * WINDOW_SYMBOLS };
/* A slot is searched from this long before it is due to this long after, so that the search can be
 * made before the slot ends.
 */
static const double EARLY_S = 8, LATE_S = 6.5;
/* If its stations are further off than this, the slots have moved: a second more, and they would
 * leave the search. */
static const double FARTHEST_S = 5.3;
/* The probe comes on the early stations first, and most start within this of the earliest. */
static const double FOUND_EARLY_S = 1.5;
/* So many starts are probed at a time; the spots then still come within seconds of their slot's
 * end. */
static const double PROBE_S = 12;
/* A transmission that lacks more than this, at either end of the input, is not looked for. The 96
 * symbols that remain can still hold the evidence that the list decoder asks for. */
static const double MOST_MISSING_S = 45;
/* The tones and the drift extend this far beyond the search. */
static const double BEYOND_SEARCH_HZ = MARGIN_BINS * WSPR_TONE_HZ / BINS_PER_TONE;
/* The noise is measured at least this far either way, so that one signal cannot fill the span. */
static const double LEAST_RANGE_HZ = 40;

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
    while (DOWNCONVERTER_PASSBAND * (double)per_symbol * WSPR_TONE_HZ <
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
        (rx->converter =
             downconverter_create(config->rate_hz, config->freq_hz,
                                  (size_t)lround(config->rate_hz / rx->rate_hz), failure)) &&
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
        .search_range = MAX(rx->config.search_hz, LEAST_RANGE_HZ) / WSPR_TONE_HZ};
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

/* A few stations that are late or early do not move the slots of those that were on time. */
static void report(struct wspr_rx *rx, struct wspr_spot *spots, size_t count)
{
    float delays_s[MOST_WSPR_SPOTS];
    double due_s = spots[0].start_s - remainder(spots[0].start_s - rx->due_s, WSPR_SLOT_S);
    for (size_t i = 0; i < count; i++)
        delays_s[i] = (float)(spots[i].start_s - due_s);
    double usual_s = percentile(delays_s, count, 0.5);
    bool is_straggler =
        count <= rx->last_count && fabs(spots->start_s - rx->last->start_s) < WSPR_SLOT_S / 2.0;
    if (fabs(usual_s) > FARTHEST_S && !is_straggler)
        rx->due_s = due_s += usual_s;
    qsort(spots, count, sizeof *spots, lowest_first);
    memcpy(rx->last, spots, count * sizeof *spots);
    rx->last_count = count;
    rx->config.take(rx->config.context, due_s, spots, count);
}

static struct wspr_spot spot_of(const struct wspr_rx *rx, const struct wspr_finding *finding,
                                double origin_s)
{
    const struct wspr_alignment *alignment = &finding->attempt.alignment;
    return (struct wspr_spot){.message = finding->attempt.message,
                              .start_s = origin_s + wspr_symbol_time(alignment, 0) * WSPR_SYMBOL_S,
                              .freq_hz = rx->config.freq_hz + alignment->freq * WSPR_TONE_HZ,
                              .drift_hz = alignment->drift * WSPR_TONE_HZ,
                              .snr_db = finding->snr_db};
}

static void decode_slot(struct wspr_rx *rx, double from_s, double to_s)
{
    struct wspr_spot spots[MOST_WSPR_SPOTS];
    double origin_s;
    struct wspr_window window = window_from(rx, from_s, &origin_s);
    size_t count, kept = 0;
    const struct wspr_finding *findings =
        wspr_slot_decode(rx->slot, &window, (to_s - origin_s) / WSPR_SYMBOL_S, &count);
    for (size_t i = 0; i < count; i++) {
        struct wspr_finding finding = findings[i];
        struct wspr_spot spot = spot_of(rx, &finding, origin_s);
        if (finding.verdict == WSPR_DECODED && is_repeat(rx, &spot))
            finding.verdict = WSPR_COPY;
        if (fabs(spot.freq_hz - rx->config.freq_hz) >= rx->config.search_hz + WSPR_TONE_HZ) {
            if (finding.verdict != WSPR_DECODED)
                continue;
            finding.verdict = WSPR_OUT_OF_RANGE;
        }
        if (finding.verdict == WSPR_DECODED)
            spots[kept++] = spot;
        if (rx->config.explain)
            rx->config.explain(rx->config.context, &spot, &finding);
    }
    if (kept > 0)
        report(rx, spots, kept);
}

static double probe(struct wspr_rx *rx, double from_s, double to_s)
{
    double origin_s;
    struct wspr_window window = window_from(rx, from_s, &origin_s);
    return origin_s +
           WSPR_SYMBOL_S * wspr_slot_probe(rx->slot, &window, (to_s - origin_s) / WSPR_SYMBOL_S);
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
