/* The RTTY sender. One oscillator glides from tone to tone, so the phase never jumps. */

#include "modes/rtty/baudot.h"
#include "modes/rtty/rtty.h"

/* A glide over this much of a bit narrows the signal and hardly weakens the bit. */
static const double GLIDE_BITS = 0.25;
/* Steady mark at either end, and the shifts that bring a receiver into step. */
static const double LEAD_BITS = 8, TAIL_BITS = 4;
enum { OPENING_SHIFTS = 3 };

struct rtty_tx {
    int shift; /* enum baudot_shift; SHIFT_COUNT when receivers may disagree about it */
    double from_hz, to_hz, glide_s, turns;
    double from_level, to_level;
};

static double turns_after(const struct rtty_tx *tx, double time_s)
{
    double glided_s = MIN(time_s, tx->glide_s);
    double behind_s = (glided_s + tx->glide_s / M_PI * sin(M_PI * glided_s / tx->glide_s)) / 2;
    return tx->turns + tx->to_hz * time_s + (tx->from_hz - tx->to_hz) * behind_s;
}

static float complex envelope(const void *shape, double time_s)
{
    const struct rtty_tx *tx = shape;
    double rise = smooth_step(time_s * GLIDE_BITS / tx->glide_s);
    return phasor(turns_after(tx, time_s)) *
           (float)(tx->from_level + (tx->to_level - tx->from_level) * rise);
}

static void send_tone(struct sender *sender, bool mark, double bits)
{
    struct rtty_tx *tx = sender->state;
    const struct rtty_settings *rtty = rtty_sending(&sender->config);
    bool upper = mark != (sender->config.sense == SENSE_REVERSE);
    tx->to_hz = (upper ? 0.5 : -0.5) * rtty->shift_hz;
    tx->glide_s = GLIDE_BITS / rtty->baud;
    exciter_send(&sender->exciter, bits / rtty->baud, envelope, tx);
    tx->turns = remainder(turns_after(tx, bits / rtty->baud), 1);
    tx->from_hz = tx->to_hz;
    tx->from_level = tx->to_level;
}

static void send_code(struct sender *sender, unsigned code)
{
    send_tone(sender, false, 1);
    for (int place = 0; place < BAUDOT_BITS; place++)
        send_tone(sender, code >> place & 1, 1);
    send_tone(sender, true, rtty_sending(&sender->config)->stop_bits);
}

static void send_shift(struct sender *sender, enum baudot_shift shift)
{
    struct rtty_tx *tx = sender->state;
    send_code(sender, shift == SHIFT_LETTERS ? BAUDOT_LTRS : BAUDOT_FIGS);
    tx->shift = (int)shift;
}

static double width_hz(const struct sender_config *config)
{
    return rtty_sending(config)->shift_hz + 2 * rtty_sending(config)->baud;
}

static int code_of(const struct sender_config *config, uint32_t character, enum baudot_shift shift)
{
    return baudot_code(character, shift, (enum baudot_alphabet)rtty_sending(config)->alphabet);
}

static bool has(const struct sender_config *config, uint32_t character)
{
    return code_of(config, character, SHIFT_LETTERS) >= 0 ||
           code_of(config, character, SHIFT_FIGURES) >= 0;
}

static void idle(struct sender *sender)
{
    send_shift(sender, SHIFT_LETTERS);
}

static void start(struct sender *sender)
{
    struct rtty_tx *tx = sender->state;
    *tx = (struct rtty_tx){.to_level = 1};
    send_tone(sender, true, LEAD_BITS);
    for (int i = 0; i < OPENING_SHIFTS; i++)
        idle(sender);
}

/* Some receivers return to letters after a space or a line end and some do not, so the next
 * character after one sent in figures always gets its shift. */
static void put(struct sender *sender, uint32_t character)
{
    struct rtty_tx *tx = sender->state;
    int letter = code_of(&sender->config, character, SHIFT_LETTERS);
    int figure = code_of(&sender->config, character, SHIFT_FIGURES);
    enum baudot_shift shift = letter >= 0 ? SHIFT_LETTERS : SHIFT_FIGURES;
    if (letter == figure)
        tx->shift = tx->shift == SHIFT_LETTERS ? SHIFT_LETTERS : SHIFT_COUNT;
    else if (tx->shift != (int)shift)
        send_shift(sender, shift);
    if (character == '\n')
        send_code(sender, BAUDOT_CR);
    send_code(sender, (unsigned)MAX(letter, figure));
}

static void finish(struct sender *sender)
{
    struct rtty_tx *tx = sender->state;
    send_tone(sender, true, TAIL_BITS);
    tx->to_level = 0;
    send_tone(sender, true, 1);
}

const struct sender_class rtty_sender = {
    sizeof(struct rtty_tx), width_hz, has, start, put, idle, finish};
