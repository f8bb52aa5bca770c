/* FT8's and FT4's slots, as they are sent. The stated frequency is that of the lowest tone. */

#include "modes/ft8/ft8.h"
#include "modes/ft8/message.h"
#include "modes/ft8/waveform.h"

/* The first Costas symbol is due this far into the slot. FT4's ramp comes before it. */
#define COSTAS_S 0.5

static size_t split(const char *line, char texts[MOST_SLOTS_A_LINE][SLOT_TEXT_SIZE],
                    struct failure *failure)
{
    struct ft8_payload payload;
    struct ft8_message message;
    return ft8_pack(line, &payload, &message, failure) &&
           format_text(texts[0], SLOT_TEXT_SIZE, "%s", message.text);
}

static size_t encode(const struct ft8_protocol *protocol, const char *text, uint8_t *tones)
{
    struct ft8_payload payload;
    struct ft8_message message;
    struct ft8_code code;
    struct failure failure;
    if (!ft8_pack(text, &payload, &message, &failure))
        return 0;
    ft8_code_init(&code);
    ft8_tones(protocol, &code, &payload, tones);
    return (size_t)protocol->symbols;
}

static float complex envelope(const struct ft8_protocol *protocol, const uint8_t *tones,
                              double time_s)
{
    struct ft8_instant instant = ft8_waveform(protocol, tones, time_s / protocol->symbol_s);
    return (float)instant.amplitude * phasor(instant.turns);
}

static size_t encode_ft8(const char *text, uint8_t symbols[MOST_SLOT_SYMBOLS])
{
    return encode(&ft8_protocol, text, symbols);
}

static size_t encode_ft4(const char *text, uint8_t symbols[MOST_SLOT_SYMBOLS])
{
    return encode(&ft4_protocol, text, symbols);
}

static float complex envelope_ft8(const void *tones, double time_s)
{
    return envelope(&ft8_protocol, tones, time_s);
}

static float complex envelope_ft4(const void *tones, double time_s)
{
    return envelope(&ft4_protocol, tones, time_s);
}

static const int FT8_DIALS_HZ[] = {1840000,  3573000,   5357000,   7074000,    10136000, 14074000,
                                   18100000, 21074000,  24915000,  28074000,   50313000, 50323000,
                                   70154000, 144174000, 432174000, 1296174000, 0};
static const int FT4_DIALS_HZ[] = {3568000,  3575000,   5357000,  7047500,  10140000,
                                   14080000, 18104000,  21140000, 24919000, 28180000,
                                   50318000, 144170000, 0};

const struct slot_format ft8_slots[FT8_MODE_COUNT] = {
    [FT8_MODE] = {.period_s = 15,
                  .start_s = COSTAS_S,
                  .length_s = FT8_SYMBOLS * FT8_SYMBOL_S,
                  .low_hz = -0.5 / FT8_SYMBOL_S,
                  .high_hz = 7.5 / FT8_SYMBOL_S,
                  .needs_operator = true,
                  .dials_hz = FT8_DIALS_HZ,
                  .sign = '~',
                  .split = split,
                  .encode = encode_ft8,
                  .envelope = envelope_ft8,
                  .is_standard_call = ft8_is_standard_call,
                  .most_skipped_s = 3},
    [FT4_MODE] = {.period_s = 7.5,
                  .start_s = COSTAS_S - FT4_SYMBOL_S,
                  .length_s = FT4_SYMBOLS * FT4_SYMBOL_S,
                  .low_hz = -0.5 / FT4_SYMBOL_S,
                  .high_hz = 3.5 / FT4_SYMBOL_S,
                  .needs_operator = true,
                  .dials_hz = FT4_DIALS_HZ,
                  .sign = '+',
                  .split = split,
                  .encode = encode_ft4,
                  .envelope = envelope_ft4,
                  .is_standard_call = ft8_is_standard_call,
                  .most_skipped_s = 1}};
