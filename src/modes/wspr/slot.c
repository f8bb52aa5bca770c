#include "modes/wspr/slot.h"

#include "modes/wspr/carrier.h"
#include "modes/wspr/list_decoder.h"
#include "modes/wspr/subtract.h"
#include "modes/wspr/sync.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_PASSES = 6, MOST_FAILURES = 150 };
/* Signals closer than this, in tones, disturb each other. */
static const double NEIGHBOURHOOD = 6;
/* A probe is for signals that noise would seldom mimic in two minutes of starts. */
static const float PROBE_SCORE = 5.5F, PROBE_AGREEMENT = 3.8F;
enum { MOST_PROBES = 2 };
/* More paths are kept only if fewer have failed, and for the readings that promise most. */
static const struct {
    size_t paths, readings;
    float least_information_bits;
} efforts[] = {{128, COHERENCES, 42}, {2048, COHERENCES, 46}, {MOST_PATHS, 2, 50}};
/* A static crash is a stretch of 1/16 symbol with this many times the usual power. */
enum { CRASHES_PER_SYMBOL = 16, STRETCHES = WINDOW_SYMBOLS * CRASHES_PER_SYMBOL };
static const float CRASH_POWER = 2.5F;

struct wspr_slot {
    struct wspr_window calm; /* the window without its crashes */
    struct wspr_sync *sync;
    struct wspr_zoom zoom;
    struct fft *pilot_fft;
    struct wspr_list_decoder *decoder;
    struct wspr_place failures[MOST_FAILURES]; /* where nothing has changed since */
    size_t failure_count;
};

struct wspr_slot *wspr_slot_create(size_t per_symbol, struct failure *failure)
{
    struct wspr_slot *slot = allocate(1, sizeof *slot, failure);
    if (slot &&
        (slot->calm.samples =
             allocate(WINDOW_SYMBOLS * per_symbol, sizeof(float complex), failure)) &&
        (slot->sync = wspr_sync_create(per_symbol, failure)) &&
        wspr_zoom_start(&slot->zoom, per_symbol, failure) &&
        (slot->pilot_fft = fft_create(FFT_FORWARD, PILOT_FFT_SIZE, failure)) &&
        (slot->decoder = wspr_list_decoder_create(failure)))
        return slot;
    wspr_slot_destroy(slot);
    return NULL;
}

void wspr_slot_destroy(struct wspr_slot *slot)
{
    if (!slot)
        return;
    free(slot->calm.samples);
    wspr_sync_destroy(slot->sync);
    wspr_zoom_stop(&slot->zoom);
    fft_destroy(slot->pilot_fft);
    wspr_list_decoder_destroy(slot->decoder);
    free(slot);
}

static void look(struct wspr_slot *slot, const struct wspr_window *window)
{
    float powers[STRETCHES] = {0}, heard[STRETCHES] = {0};
    size_t length = window->per_symbol / CRASHES_PER_SYMBOL, count = 0;
    float complex *calm = slot->calm.samples;
    for (size_t stretch = 0; stretch < STRETCHES; stretch++) {
        for (size_t i = stretch * length; i < (stretch + 1) * length; i++)
            powers[stretch] += power_of(window->samples[i]);
        heard[count] = powers[stretch];
        count += powers[stretch] > 0;
    }
    float usual = percentile(heard, MAX(count, 1), 0.7);
    for (size_t stretch = 0; stretch < STRETCHES; stretch++) {
        float weight = powers[stretch] > CRASH_POWER * usual ? usual / powers[stretch] : 1;
        for (size_t i = stretch * length; i < (stretch + 1) * length; i++)
            calm[i] = weight * window->samples[i];
    }
    slot->calm = *window;
    slot->calm.samples = calm;
    wspr_sync_look(slot->sync, &slot->calm);
}

static bool decode_at(struct wspr_slot *slot, struct wspr_place place, struct wspr_decode *decode)
{
    struct wspr_reading readings[COHERENCES];
    wspr_zoom_in(&slot->zoom, place.freq, wspr_sync_noise(slot->sync, place.freq));
    wspr_refine_place(&slot->zoom, &place);
    wspr_read_bits(&slot->zoom, slot->pilot_fft, place, readings);
    for (size_t effort = 0; effort < COUNT_OF(efforts); effort++)
        for (size_t i = 0; i < efforts[effort].readings; i++)
            if (readings[i].information_bits >= efforts[effort].least_information_bits &&
                wspr_list_decode(slot->decoder, readings[i].odds, efforts[effort].paths,
                                 &decode->message)) {
                decode->place = readings[i].place;
                return true;
            }
    return false;
}

bool wspr_slot_probe(struct wspr_slot *slot, const struct wspr_window *window, double last_start,
                     struct wspr_decode *decode)
{
    struct wspr_candidate candidates[MOST_WSPR_CANDIDATES];
    look(slot, window);
    size_t count = wspr_sync_find(slot->sync, last_start, true, candidates), kept = 0,
           strongest = 0;
    for (size_t i = 0; i < count; i++)
        if (candidates[i].score >= PROBE_SCORE && candidates[i].agreement >= PROBE_AGREEMENT)
            candidates[kept++] = candidates[i];
    for (size_t i = 0; i < kept; i++)
        strongest = candidates[i].power > candidates[strongest].power ? i : strongest;
    if (kept > 0)
        wspr_zoom_take(&slot->zoom, &slot->calm);
    /* The sidelobes of a very strong signal can score better than it does. */
    for (size_t i = 0; i < kept; i++)
        if ((i < MOST_PROBES || i == strongest) && decode_at(slot, candidates[i].place, decode))
            return true;
    return false;
}

static bool has_failed(const struct wspr_slot *slot, const struct wspr_place *place)
{
    for (const struct wspr_place *failed = slot->failures;
         failed < slot->failures + slot->failure_count; failed++)
        if (fabs(failed->freq - place->freq) < 0.3 && fabs(failed->start - place->start) < 0.3 &&
            fabs(failed->drift - place->drift) < 0.3)
            return true;
    return false;
}

static void forget_failures_near(struct wspr_slot *slot, double freq, double reach)
{
    for (size_t i = slot->failure_count; i-- > 0;)
        if (fabs(slot->failures[i].freq - freq) < reach)
            slot->failures[i] = slot->failures[--slot->failure_count];
}

struct harvest {
    struct wspr_decode *decodes;
    size_t count;
    double changed[MOST_WSPR_CANDIDATES]; /* the frequencies subtracted from in this pass */
    size_t changes;
};

/* A second copy of a message is an echo, a hum sideband, or what subtraction left of the first. */
static void keep(struct harvest *harvest, const struct wspr_decode *decode)
{
    for (struct wspr_decode *kept = harvest->decodes; kept < harvest->decodes + harvest->count;
         kept++)
        if (wspr_pack(&kept->message) == wspr_pack(&decode->message)) {
            *kept = decode->power > kept->power ? *decode : *kept;
            return;
        }
    if (harvest->count < MOST_WSPR_SPOTS)
        harvest->decodes[harvest->count++] = *decode;
}

static bool is_stale(const struct harvest *harvest, double freq)
{
    for (size_t i = 0; i < harvest->changes; i++)
        if (fabs(harvest->changed[i] - freq) < NEIGHBOURHOOD)
            return true;
    return false;
}

static void make_pass(struct wspr_slot *slot, struct wspr_window *window, double last_start,
                      struct harvest *harvest)
{
    struct wspr_candidate candidates[MOST_WSPR_CANDIDATES];
    size_t count = wspr_sync_find(slot->sync, last_start, false, candidates);
    wspr_zoom_take(&slot->zoom, &slot->calm);
    harvest->changes = 0;
    for (size_t i = 0; i < count && slot->failure_count < MOST_FAILURES; i++) {
        struct wspr_place place = candidates[i].place;
        struct wspr_decode decode;
        uint8_t symbols[WSPR_SYMBOLS];
        if (is_stale(harvest, place.freq) || has_failed(slot, &place))
            continue;
        if (!decode_at(slot, place, &decode)) {
            slot->failures[slot->failure_count++] = place;
            continue;
        }
        wspr_encode(wspr_pack(&decode.message), symbols);
        decode.power = wspr_subtract(window, symbols, &decode.place);
        keep(harvest, &decode);
        harvest->changed[harvest->changes++] = decode.place.freq;
        /* A strong signal's sidelobes fall with the square of the distance. */
        float height = decode.power / wspr_sync_noise(slot->sync, place.freq);
        forget_failures_near(slot, decode.place.freq, MAX(NEIGHBOURHOOD, sqrtf(height) / 2));
    }
}

size_t wspr_slot_decode(struct wspr_slot *slot, struct wspr_window *window, double last_start,
                        struct wspr_decode decodes[MOST_WSPR_SPOTS])
{
    struct harvest harvest = {.decodes = decodes, .changes = 1};
    slot->failure_count = 0;
    for (int pass = 0; pass < MOST_PASSES && harvest.changes > 0; pass++) {
        look(slot, window);
        make_pass(slot, window, last_start, &harvest);
    }
    for (struct wspr_decode *decode = decodes; decode < decodes + harvest.count; decode++) {
        double ratio = decode->power / wspr_sync_noise(slot->sync, decode->place.freq) - 1;
        decode->snr_db =
            MIN(decibels(MAX(ratio, 0.1) * WSPR_TONE_HZ / SNR_BANDWIDTH_HZ), HIGHEST_SNR_DB);
    }
    return harvest.count;
}
