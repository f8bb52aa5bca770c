/* WSPR's slots, as they are sent. Every tone turns a whole number of times in a symbol, against the
 * lowest, so the phase is continuous by itself. */

#include "modes/wspr/code.h"

/* The ramps keep the clicks at either end within about 50 Hz. */
static const double RAMP_S = 0.02;
#define SIGNAL_S (WSPR_SYMBOLS * WSPR_SYMBOL_S)

static size_t split(const char *line, char texts[MOST_SLOTS_A_LINE][SLOT_TEXT_SIZE],
                    struct failure *failure)
{
    struct wspr_message messages[2];
    size_t count = wspr_parse(line, messages, failure);
    for (size_t i = 0; i < count; i++)
        wspr_format(&messages[i], texts[i]);
    return count;
}

static size_t encode(const char *text, uint8_t symbols[MOST_SLOT_SYMBOLS])
{
    struct wspr_message messages[2];
    struct failure failure;
    if (!wspr_parse(text, messages, &failure))
        return 0;
    wspr_encode(wspr_pack(messages), symbols);
    return WSPR_SYMBOLS;
}

static float complex envelope(const void *shape, double time_s)
{
    const uint8_t *symbols = shape;
    double tone =
        symbols[MIN((size_t)(time_s / WSPR_SYMBOL_S), WSPR_SYMBOLS - 1)] - (WSPR_TONES - 1) / 2.0;
    return phasor(tone * WSPR_TONE_HZ * time_s) *
           (float)smooth_step(MIN(time_s, SIGNAL_S - time_s) / RAMP_S);
}

static const int DIALS_HZ[] = {136000,    474200,    1836600,    3568600,  5287200,
                               5364700,   7038600,   10138700,   14095600, 18104600,
                               21094600,  24924600,  28124600,   50293000, 70091000,
                               144489000, 432300000, 1296500000, 0};

const struct slot_format wspr_slots = {.period_s = WSPR_SLOT_S,
                                       .start_s = WSPR_START_S,
                                       .length_s = SIGNAL_S,
                                       .low_hz = -WSPR_TONES * WSPR_TONE_HZ / 2,
                                       .high_hz = WSPR_TONES * WSPR_TONE_HZ / 2,
                                       .dials_hz = DIALS_HZ,
                                       .wsprnet_mode = 2,
                                       .split = split,
                                       .encode = encode,
                                       .envelope = envelope};
