#include "modes/slots/tx.h"

static const double IDLE_S = 0.1;

const struct own_option slot_sender_options[] = {
    {"--bare", OWN_FLAG, offsetof(struct slot_settings, bare),
     .help = "the signal alone, without its slot's silence"},
    {0},
};

struct slot_tx {
    char line[2 * SLOT_TEXT_SIZE];
    bool sent;
};

static void send_slot(struct sender *sender, const struct slot_format *format, const char *message)
{
    struct slot_tx *tx = sender->state;
    uint8_t symbols[MOST_SLOT_SYMBOLS];
    double gap_s = format->period_s - format->length_s;
    bool bare = slot_sending(&sender->config)->bare;
    if (!format->encode(message, symbols))
        return;
    exciter_send(&sender->exciter, !bare ? format->start_s : tx->sent ? gap_s : 0, NULL, NULL);
    exciter_send(&sender->exciter, format->length_s, format->envelope, symbols);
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
