/* Two stations make a contact over a simulated path, on a simulated clock.
 *
 * The first calls CQ, and the second answers when it hears that. Each is a real qso on a real
 * transceiver; only the clocks, the cards and the guards are made up. It prints every message that
 * each sends or hears from the other, and logs each completed contact in CALL.adi (with - for /).
 * What each sent is in CALL.raw, from the start of an even slot. */

#include "base/system.h"
#include "channel/path.h"
#include "cli/messages.h"
#include "cli/options.h"
#include "dsp/random.h"
#include "modes/families.h"
#include "operating/qso.h"
#include "station/capture.h"
#include "station/logbook.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    RATE_HZ = AUDIO_RATE_HZ,
    STEP = RATE_HZ / 50,
    LONGEST_S = 900,
    LONGEST = LONGEST_S * RATE_HZ
};
enum { MOST_CROWD = 40, CARD_BUFFER = RATE_HZ / 5 };
static const double START_UTC_S = 1798761600, LEVEL = 0.5, HEARD_GAIN = 0.02;

static struct {
    const struct mode *mode;
    int path, seed, crowd, lost, dead_from;
    double snr_db, keying_s;
} plan;

static int64_t now; /* in samples */
static int transmissions;

static struct side {
    struct config settings;
    struct transceiver transceiver;
    struct capture capture;
    struct qso *qso;
    struct path *path; /* from the other side */
    float sent[LONGEST], heard[LONGEST], crowd[LONGEST];
    int64_t heard_count;
    size_t lines_seen;
    bool is_keyed, is_lost;
} sides[2];

static double simulated_s(void)
{
    return 1 + (double)now / RATE_HZ;
}

static double simulated_utc_s(void)
{
    return START_UTC_S + (double)now / RATE_HZ;
}

static const struct clocks clocks = {simulated_s, simulated_utc_s};

/* Its device is the number of its side. */
struct card {
    struct side *side;
    int64_t at;
};

static struct card *open_card(const struct card_config *config, struct failure *failure)
{
    struct card *card = allocate(1, sizeof *card, failure);
    if (card)
        *card = (struct card){&sides[*config->device - '0'], now};
    return card;
}

static void close_card(struct card *card)
{
    free(card);
}

static const float *read_card(struct card *card, bool waits, size_t *count, struct failure *failure)
{
    (void)waits, (void)failure;
    *count = (size_t)MAX(card->side->heard_count - card->at, 0);
    card->at += (int64_t)*count;
    return card->side->heard + card->at - *count;
}

static bool write_card(struct card *card, const float *samples, size_t count,
                       struct failure *failure)
{
    card->at = MAX(card->at, now);
    memcpy(card->side->sent + card->at, samples, count * sizeof *samples);
    card->at += (int64_t)count;
    return card->side->is_keyed || fail(failure, "there was sound with the radio unkeyed");
}

static double queued_s(struct card *card)
{
    return (double)MAX(card->at - now, 0) / RATE_HZ;
}

static double room_s(struct card *card)
{
    return (double)CARD_BUFFER / RATE_HZ - queued_s(card);
}

static const struct card_class cards = {open_card,           close_card, read_card,
                                        .write = write_card, room_s,     queued_s};

static void open_link(struct guard_link *link, const struct device_use *use)
{
    (void)use;
    *link = (struct guard_link){.state = LINK_READY};
}

/* A radio that is slow to take its claim makes each message late. */
static void ask_guard(struct guard_link *link, const struct guard_request *request,
                      double patience_s)
{
    (void)patience_s;
    struct side *side = &sides[link == &sides[1].transceiver.ptt_link];
    if (link != &side->transceiver.ptt_link)
        return;
    link->state = LINK_BUSY;
    link->due_s = simulated_s() + (request->order == GUARD_CLAIM ? plan.keying_s : 0);
    side->is_keyed = request->order == GUARD_KEY;
    transmissions += side->is_keyed;
    if (side->is_keyed)
        side->is_lost =
            transmissions == plan.lost || (plan.dead_from && transmissions >= plan.dead_from);
}

static enum link_state poll_link(struct guard_link *link)
{
    if (link->state == LINK_BUSY && simulated_s() >= link->due_s)
        link->state = LINK_READY;
    return link->state;
}

static void close_link(struct guard_link *link)
{
    link->state = LINK_CLOSED;
}

static const struct guard_class guards = {open_link, ask_guard, poll_link, close_link};

static void add_to_crowd(void *context, const float *samples, size_t count)
{
    float **place = context;
    for (size_t i = 0; i < count; i++)
        *(*place)++ += samples[i];
}

/* Each keeps its frequency and its slots, and is from 10 dB under the partner to 15 dB over. */
static void add_crowd(struct side *side, int64_t slot, double partner_level)
{
    const struct slot_format *format = plan.mode->slots;
    struct random random = {(uint64_t)plan.seed};
    for (int i = 0; i < 2 * plan.crowd; i++) {
        char text[SLOT_TEXT_SIZE];
        float *place =
            side->crowd +
            (int64_t)((slot_due_s(format, slot) + random_uniform(&random) * 0.5 - 0.2) * RATE_HZ);
        struct exciter exciter = {.rate_hz = RATE_HZ,
                                  .freq_hz = 300 + 2500 * random_uniform(&random),
                                  .sink = {add_to_crowd, &place}};
        exciter.amplitude = partner_level * pow(10, (25 * random_uniform(&random) - 10) / 20);
        struct slot_signal signal;
        format_text(text, sizeof text, i % 3 ? "JA%dXY VK%dQ%c -09" : "CQ %dZ%dQ%c KM72", 2 + i % 8,
                    i % 10, 'A' + i / 10);
        if (i % 2 == slot % 2 && slot_signal_start(&signal, format, text, 0))
            slot_signal_send(&signal, &exciter, INFINITY);
    }
}

static void carry(const struct side *from, struct side *to)
{
    int64_t period = (int64_t)(plan.mode->slots->period_s * RATE_HZ);
    float block[STEP] = {0};
    if (now % period == 0)
        add_crowd(to, now / period, LEVEL * path_gain(to->path));
    if (!from->is_lost)
        memcpy(block, from->sent + now, sizeof block);
    size_t count = path_process(to->path, block, STEP);
    for (size_t i = 0; i < count; i++, to->heard_count++)
        to->heard[to->heard_count] = (float)HEARD_GAIN * (block[i] + to->crowd[to->heard_count]);
}

static bool take_audio(void *context, const float *samples, size_t count, bool is_gap,
                       struct failure *failure)
{
    return activity_hear(&((struct side *)context)->qso->activity, samples, count, is_gap, failure);
}

static bool pause_decoder(void *context, struct failure *failure)
{
    return activity_pause(&((struct side *)context)->qso->activity, failure);
}

static const char *call_of(const struct side *side)
{
    return config_text(&side->settings, "mycall");
}

static void start_side(struct side *side, const char *call)
{
    const char *device = side == sides ? "0" : "1";
    struct failure failure;
    side->transceiver.config = (struct transceiver_config){
        &clocks, &guards, .keeps_ports = true, .source = &side->capture.source,
        .hearing = {side, take_audio, pause_decoder}};
    if (!config_parse(&side->settings, side == sides ? "locator=EM48" : "locator=FN42", &failure) ||
        !config_put(&side->settings, "mycall", call, &failure) ||
        !capture_open(&side->capture,
                      &(struct capture_config){
                          .card = {device, true, RATE_HZ}, .clocks = &clocks, .cards = &cards},
                      &failure))
        die("%s", failure.text);
    side->qso = or_die(qso_create(&(struct qso_config){plan.mode, &side->settings,
                                                       &side->transceiver, &cards, device},
                                  &failure),
                       &failure);
    side->path = or_die(
        path_create(&(struct path_config){RATE_HZ, plan.path, .signal_power = LEVEL * LEVEL / 2,
                                          .snr_db = plan.snr_db,
                                          .seed = 2 * plan.seed + (side == sides)},
                    &failure),
        &failure);
}

static void step_side(struct side *side, const struct side *other)
{
    struct qso *qso = side->qso;
    struct failure failure;
    char text[ACTIVITY_TEXT_SIZE];
    if (!transceiver_step(&side->transceiver))
        say_error("%s: %s", call_of(side), side->transceiver.trouble.text);
    if (!transceiver_listen(&side->transceiver, &failure))
        die("%s", failure.text);
    while (!rx_thread_is_idle(qso->activity.thread))
        sleep_until(monotonic_s() + 1e-5);
    if (!qso_step(qso, &failure))
        die("%s", failure.text);
    for (; side->lines_seen < qso->activity.count; side->lines_seen++) {
        const struct activity_line *line = activity_line(&qso->activity, side->lines_seen);
        struct exchange heard = exchange_parse(line->spot.message, "");
        bool is_from_other = !line->is_ours && strcmp(heard.from, call_of(other)) == 0;
        if (line->is_ours || is_from_other)
            print("%s %s\n", call_of(side), activity_format(line, text));
        if (is_from_other && qso->contacts == 0 && !qso_answer(qso, &line->spot, &failure))
            die("%s", failure.text);
    }
}

static void name_file(const struct side *side, const char *type, char path[PATH_MAX])
{
    format_text(path, PATH_MAX, "%s.%s", call_of(side), type);
    for (char *stroke; (stroke = strchr(path, '/'));)
        *stroke = '-';
}

static void end_side(struct side *side)
{
    static struct logbook logbook;
    struct contact contact = {0};
    struct failure failure;
    char path[PATH_MAX];
    qso_describe(side->qso, &contact);
    struct adif_record record = contact_record(&contact, &side->settings);
    name_file(side, "adi", logbook.path);
    if (side->qso->sequencer.is_complete && !logbook_append(&logbook, &record, 1, &failure))
        die("%s", failure.text);
    print("%s ends: %s%s\n", call_of(side),
          side->qso->sequencer.is_complete ? "complete" : side->qso->sequencer.ending.text,
          side->is_keyed || qso_is_busy(side->qso) ? ", BUT HAS NOT STOPPED" : "");
    name_file(side, "raw", path);
    FILE *file = fopen(path, "wb");
    for (int64_t i = 0; file && i < now; i++)
        (void)fwrite(&(int16_t){(int16_t)lrintf(32767 * side->sent[i])}, sizeof(int16_t), 1, file);
    if (!file || fclose(file) != 0)
        die("cannot write %s", path);
    logbook_close(&logbook);
    qso_destroy(side->qso);
    capture_close(&side->capture);
    path_destroy(side->path);
}

int main(int argc, char **argv)
{
    struct options options = {.program = "two_stations",
                              .operands = "MODE CALL CALL",
                              .summary = "Make a simulated contact.",
                              .examples = ""};
    struct failure failure;
    plan.seed = 1;
    option_choice(&options, "--path NAME", &plan.path, path_names, "as for hfsim");
    option_number(&options, "--snr DB", &plan.snr_db, -40, 40, "of each at the other (0)");
    option_integer(&options, "--seed N", &plan.seed, 0, 1000000, "of the paths and the crowd");
    option_integer(&options, "--crowd N", &plan.crowd, 0, MOST_CROWD,
                   "other stations in each slot");
    option_integer(&options, "--lose N", &plan.lost, 1, 100,
                   "this transmission, counting both sides");
    option_integer(&options, "--die N", &plan.dead_from, 1, 100, "and all from this one on");
    option_number(&options, "--keying SECONDS", &plan.keying_s, 0, 10, "that each radio takes");
    options_parse(&options, argc, argv);
    if (options.word_count != 3 || !(plan.mode = mode_named(options.words[0])))
        die_of_usage("give a mode and two calls");
    int64_t start = (int64_t)(2 * plan.mode->slots->period_s * RATE_HZ) - STEP * 10;
    start_side(&sides[0], options.words[1]);
    start_side(&sides[1], options.words[2]);
    while (now < LONGEST - 20 * RATE_HZ &&
           (now <= start || qso_is_busy(sides[0].qso) || qso_is_busy(sides[1].qso))) {
        if (now == start && !qso_call_cq(sides[0].qso, NULL, &failure))
            die("%s", failure.text);
        carry(&sides[0], &sides[1]);
        carry(&sides[1], &sides[0]);
        now += STEP;
        step_side(&sides[0], &sides[1]);
        step_side(&sides[1], &sides[0]);
    }
    end_side(&sides[0]);
    end_side(&sides[1]);
    flush_output();
    return 0;
}
