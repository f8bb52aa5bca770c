/* The WSPR sender. Every tone turns a whole number of times in a symbol, against the lowest, so the
 * phase is continuous by itself. */

#include "modes/wspr/code.h"

/* The ramps keep the clicks at either end within about 50 Hz. */
static const double RAMP_S = 0.02, IDLE_S = 0.1, SIGNAL_S = WSPR_SYMBOLS * WSPR_SYMBOL_S;

struct wspr_tx {
    char line[WSPR_TEXT_SIZE];
    uint8_t symbols[WSPR_SYMBOLS];
    bool sent;
};

static float complex envelope(const void *shape, double time_s)
{
    const uint8_t *symbols = shape;
    double tone =
        symbols[MIN((size_t)(time_s / WSPR_SYMBOL_S), WSPR_SYMBOLS - 1)] - (WSPR_TONES - 1) / 2.0;
    return phasor(tone * WSPR_TONE_HZ * time_s) *
           (float)smooth_step(MIN(time_s, SIGNAL_S - time_s) / RAMP_S);
}

static void send_slot(struct sender *sender, const struct wspr_message *message)
{
    struct wspr_tx *tx = sender->state;
    bool bare = wspr_sending(&sender->config)->bare;
    wspr_encode(wspr_pack(message), tx->symbols);
    exciter_send(&sender->exciter,
                 !bare      ? WSPR_START_S
                 : tx->sent ? WSPR_SLOT_S - SIGNAL_S
                            : 0,
                 NULL, NULL);
    exciter_send(&sender->exciter, SIGNAL_S, envelope, tx->symbols);
    exciter_send(&sender->exciter, bare ? 0 : WSPR_SLOT_S - SIGNAL_S - WSPR_START_S, NULL, NULL);
    tx->sent = true;
}

static double width_hz(const struct sender_config *config)
{
    (void)config;
    return WSPR_TONES * WSPR_TONE_HZ;
}

static bool has(const struct sender_config *config, uint32_t character)
{
    (void)config;
    return character == '\n' || (character >= ' ' && character <= '~');
}

static void put(struct sender *sender, uint32_t character)
{
    struct wspr_tx *tx = sender->state;
    struct wspr_message messages[2];
    struct failure failure;
    if (character != '\n') {
        append_text(tx->line, sizeof tx->line, "%c", (char)character);
        return;
    }
    for (size_t i = 0, count = wspr_parse(tx->line, messages, &failure); i < count; i++)
        send_slot(sender, &messages[i]);
    tx->line[0] = '\0';
}

static void idle(struct sender *sender)
{
    exciter_send(&sender->exciter, IDLE_S, NULL, NULL);
}

const struct sender_class wspr_sender = {
    sizeof(struct wspr_tx), width_hz, has, NULL, put, idle, NULL};
