/* Clocks, a sound card and a radio that exist only as numbers, so that a day passes in a moment.
 *
 * The radio's guard is as strict as the real one, but never covers for its client: where the real
 * one would unkey by itself, this one fails the test. */
#pragma once

#include "station/playout.h"
#include "station/transceiver.h"
#include "unit.h"

#include <math.h>
#include <stdlib.h>

static const double NEW_YEAR_UTC_S = 1798761600, CARD_BUFFER_S = 0.25;
/* What the radio takes to answer, and what its guard takes to give up on it. */
static const double ANSWER_S = 0.01, NO_ANSWER_S = 2;
enum { MOST_EDGES_KEPT = 256, MOST_SAMPLES_READ = 4096 };

static struct {
    double now_s, utc_offset_s;

    bool card_is_gone;
    int open_cards;
    double first_sound_s, sound_s; /* of the latest transmission, as it left the card */

    bool radio_is_silent;
    bool is_keyed;
    bool is_stuck; /* keyed, with its guard waiting for it to answer again */
    int keyings, open_links;
    double keyed_s, unkeyed_s, heard_s, dial_hz;
    struct key_edge edges[MOST_EDGES_KEPT];
    size_t edge_count;
} world;

static double simulated_monotonic_s(void)
{
    return world.now_s;
}

static double simulated_utc_s(void)
{
    return world.now_s + world.utc_offset_s;
}

static const struct clocks simulated_clocks = {simulated_monotonic_s, simulated_utc_s};

static void start_world(void)
{
    memset(&world, 0, sizeof world);
    world.now_s = 1000;
    world.utc_offset_s = NEW_YEAR_UTC_S - world.now_s;
    world.dial_hz = 14070000;
}

static void pass_time(double seconds)
{
    world.now_s += seconds;
    if (world.is_stuck && !world.radio_is_silent)
        world.is_stuck = world.is_keyed = false;
    if (world.is_keyed && !world.is_stuck && world.now_s > world.heard_s + GUARD_PATIENCE_S)
        ck_abort_msg("the radio was left keyed at %.2f s", world.now_s);
}

struct card {
    struct card_config config;
    double clock_s; /* of the next sample to be read, or the end of those that were written */
};

static struct card *open_simulated_card(const struct card_config *config, struct failure *failure)
{
    struct card *card = world.card_is_gone ? NULL : allocate(1, sizeof *card, failure);
    if (!card) {
        fail(failure, "there is no card");
        return NULL;
    }
    *card = (struct card){*config, world.now_s};
    world.open_cards++;
    if (!config->captures)
        world.first_sound_s = world.sound_s = 0;
    return card;
}

static void close_simulated_card(struct card *card)
{
    world.open_cards -= card != NULL;
    free(card);
}

static const float *read_simulated_card(struct card *card, bool waits, size_t *count,
                                        struct failure *failure)
{
    static const float silence[MOST_SAMPLES_READ];
    (void)waits;
    *count = MIN((size_t)((world.now_s - card->clock_s) * card->config.rate_hz), COUNT_OF(silence));
    card->clock_s += (double)*count / card->config.rate_hz;
    return !world.card_is_gone || fail(failure, "the card has gone") ? silence : NULL;
}

/* Only a block's first sample is looked at, so the tests send a constant level. */
static bool write_simulated_card(struct card *card, const float *samples, size_t count,
                                 struct failure *failure)
{
    double length_s = (double)count / card->config.rate_hz;
    if (world.card_is_gone)
        return fail(failure, "the card has gone");
    card->clock_s = MAX(card->clock_s, world.now_s);
    if (samples[0] != 0 && !world.is_keyed)
        ck_abort_msg("there was sound with the radio unkeyed");
    if (samples[0] != 0 && world.sound_s == 0)
        world.first_sound_s = card->clock_s;
    world.sound_s += samples[0] != 0 ? length_s : 0;
    card->clock_s += length_s;
    return true;
}

static double simulated_queued_s(struct card *card)
{
    return MAX(card->clock_s - world.now_s, 0);
}

static double simulated_room_s(struct card *card)
{
    return CARD_BUFFER_S - simulated_queued_s(card);
}

static const struct card_class simulated_cards = {
    open_simulated_card,           close_simulated_card, read_simulated_card,
    .write = write_simulated_card, simulated_room_s,     simulated_queued_s};

static bool is_live(const struct guard_link *link)
{
    return (link->state == LINK_BUSY || link->state == LINK_READY) && !link->closes;
}

static void await_answer(struct guard_link *link)
{
    link->state = LINK_BUSY;
    link->due_s = world.now_s + (world.radio_is_silent ? NO_ANSWER_S : ANSWER_S);
}

static void open_simulated_link(struct guard_link *link, const struct device_use *use)
{
    ck_assert(!link->is_open);
    *link = (struct guard_link){.use = *use, .is_open = true};
    world.open_links++;
    await_answer(link);
}

static void ask_simulated_guard(struct guard_link *link, const struct guard_request *request,
                                double patience_s)
{
    (void)patience_s;
    if (is_live(link) && request->order == GUARD_EDGE) {
        ck_assert(link->may_be_keyed && request->edge.time_s > world.now_s);
        world.edges[world.edge_count++ % MOST_EDGES_KEPT] = request->edge;
    } else if (is_live(link)) {
        link->request = *request;
        link->has_request = true;
        await_answer(link);
    }
}

static void close_simulated_link(struct guard_link *link)
{
    ask_simulated_guard(link, &(struct guard_request){.order = GUARD_UNKEY}, 0);
    link->closes = true;
}

static void obey(struct guard_link *link)
{
    const struct guard_request *request = &link->request;
    bool is_ptt = link->use.purpose == FOR_PTT;
    if (request->order == GUARD_DIAL && world.is_keyed) {
        link->answer.result = GUARD_TAKEN;
    } else if (request->order == GUARD_DIAL) {
        world.dial_hz = request->dial.dial_hz > 0 ? request->dial.dial_hz : world.dial_hz;
        link->answer.reading.dial_hz = world.dial_hz;
    } else if (request->order == GUARD_KEY && is_ptt) {
        if (world.is_keyed)
            ck_abort_msg("the radio was keyed twice at once");
        world.is_keyed = true;
        world.keyings++;
        world.keyed_s = world.heard_s = world.now_s;
    } else if (request->order == GUARD_UNKEY && is_ptt && link->may_be_keyed) {
        world.is_keyed = false;
        world.unkeyed_s = world.now_s;
    }
    link->may_be_keyed = request->order == GUARD_KEY;
}

static enum link_state poll_simulated_link(struct guard_link *link)
{
    if (link->may_be_keyed)
        world.heard_s = world.now_s;
    if (link->state != LINK_BUSY || world.now_s < link->due_s)
        return link->state;
    link->answer = (struct guard_answer){.result = GUARD_DONE};
    if (world.radio_is_silent) {
        world.is_stuck |= link->may_be_keyed;
        link->answer = (struct guard_answer){link->may_be_keyed ? GUARD_STUCK : GUARD_FAILED,
                                             .failure = {"the radio does not answer"}};
        link->may_be_keyed = false;
    } else if (link->has_request) {
        obey(link);
    }
    link->state = world.radio_is_silent ? LINK_FAILED : link->closes ? LINK_CLOSED : LINK_READY;
    link->is_open = link->state == LINK_READY;
    world.open_links -= !link->is_open;
    return link->state;
}

static const struct guard_class simulated_guard = {open_simulated_link, ask_simulated_guard,
                                                   poll_simulated_link, close_simulated_link};

static void start_transceiver(struct transceiver *transceiver)
{
    start_world();
    *transceiver = (struct transceiver){.config = {&simulated_clocks, &simulated_guard}};
    ck_assert(wiring_parse(&transceiver->config.wiring, "hamlib:2045:port", "dtr:port",
                           "hamlib:2045:port", &(struct failure){0}));
}

/* A player of a constant level, which makes it a little at a time. */
struct carrier {
    struct playout playout;
    int64_t samples_left;
};

static bool fill_carrier(void *context, struct failure *failure)
{
    static const float level[64] = {[0 ... 63] = 0.5f};
    struct carrier *carrier = context;
    struct audio_sink sink = playout_sink(&carrier->playout);
    size_t count = (size_t)MIN(carrier->samples_left, (int64_t)COUNT_OF(level));
    (void)failure;
    sink.take(sink.context, level, count);
    if ((carrier->samples_left -= (int64_t)count) == 0)
        playout_finish(&carrier->playout);
    return true;
}

static const struct keying_times USUAL_TIMES = {0.1, 0.05, 600, 5};

static struct transmission prepare_carrier(struct carrier *carrier, double length_s, int rate_hz)
{
    playout_start(&carrier->playout,
                  &(struct playout_config){&simulated_clocks,
                                           &simulated_cards,
                                           {.device = "card", .rate_hz = rate_hz},
                                           PTT_STALL_S,
                                           .fill = fill_carrier,
                                           .context = carrier});
    carrier->samples_left = llround(length_s * rate_hz);
    return (struct transmission){.player = &carrier->playout.player, .times = USUAL_TIMES};
}
