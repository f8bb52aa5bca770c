#include "modes/slots/tx.h"

static const double IDLE_S = 0.1;
/* A signal that lacks its own start rises over this time, so that it makes no click. */
static const double LATE_RISE_S = 0.02;

const struct own_option slot_sender_options[] = {
    {"--bare", OWN_FLAG, offsetof(struct slot_settings, bare),
     .help = "the signal alone, without its slot's silence"},
    {0},
};

struct slot_tx {
    char line[2 * SLOT_TEXT_SIZE];
    bool sent;
};

bool slot_signal_start(struct slot_signal *signal, const struct slot_format *format,
                       const char *message, double late_s)
{
    *signal = (struct slot_signal){format, .from_s = late_s, .at_s = late_s};
    return format->encode(message, signal->symbols) > 0;
}

static float complex piece_of_signal(const void *shape, double time_s)
{
    const struct slot_signal *signal = shape;
    double at_s = signal->at_s + time_s;
    float level =
        signal->from_s > 0 ? (float)smooth_step((at_s - signal->from_s) / LATE_RISE_S) : 1;
    return level * signal->format->envelope(signal->symbols, at_s);
}

bool slot_signal_send(struct slot_signal *signal, struct exciter *exciter, double longest_s)
{
    bool has_begun = signal->at_s >= 0;
    double until_s = MIN(signal->at_s + longest_s, has_begun ? signal->format->length_s : 0);
    exciter_send(exciter, MAX(until_s - signal->at_s, 0), has_begun ? piece_of_signal : NULL,
                 signal);
    signal->at_s = until_s;
    return until_s < signal->format->length_s;
}

static void send_slot(struct sender *sender, const struct slot_format *format, const char *message)
{
    struct slot_tx *tx = sender->state;
    struct slot_signal signal;
    double gap_s = format->period_s - format->length_s;
    bool bare = slot_sending(&sender->config)->bare;
    if (!slot_signal_start(&signal, format, message, 0))
        return;
    exciter_send(&sender->exciter, !bare ? format->start_s : tx->sent ? gap_s : 0, NULL, NULL);
    slot_signal_send(&signal, &sender->exciter, INFINITY);
    exciter_send(&sender->exciter, bare ? 0 : gap_s - format->start_s, NULL, NULL);
    tx->sent = true;
}

static double width_hz(const struct sender_config *config)
{
    const struct slot_format *format = config->mode->slots;
    return 2 * MAX(format->high_hz, -format->low_hz);
}

static bool has(const struct sender_config *config, uint32_t character)
{
    (void)config;
    return character == '\n' || (character >= ' ' && character <= '~');
}

static void put(struct sender *sender, uint32_t character)
{
    const struct slot_format *format = sender->config.mode->slots;
    struct slot_tx *tx = sender->state;
    char messages[MOST_SLOTS_A_LINE][SLOT_TEXT_SIZE];
    struct failure failure;
    if (character != '\n') {
        append_text(tx->line, sizeof tx->line, "%c", (char)character);
        return;
    }
    for (size_t i = 0, count = format->split(tx->line, messages, &failure); i < count; i++)
        send_slot(sender, format, messages[i]);
    tx->line[0] = '\0';
}

static void idle(struct sender *sender)
{
    exciter_send(&sender->exciter, IDLE_S, NULL, NULL);
}

const struct sender_class slot_sender = {.state_size = sizeof(struct slot_tx),
                                         .width_hz = width_hz,
                                         .has = has,
                                         .put = put,
                                         .idle = idle};
