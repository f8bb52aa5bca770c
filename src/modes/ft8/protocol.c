#include "modes/ft8/protocol.h"

#define DATA "............................."

const struct ft8_protocol ft8_protocol = {.symbol_s = FT8_SYMBOL_S,
                                          .symbols = FT8_SYMBOLS,
                                          .tones = 8,
                                          .bits_per_symbol = 3,
                                          .bandwidth_time = 2,
                                          .ramp_symbols = 0.125,
                                          .frame = "3140652" DATA "3140652" DATA "3140652"};

const struct ft8_protocol ft4_protocol = {
    .symbol_s = FT4_SYMBOL_S,
    .symbols = FT4_SYMBOLS,
    .tones = 4,
    .bits_per_symbol = 2,
    .bandwidth_time = 1,
    .ramp_symbols = 1,
    .frame = "_0132" DATA "1023" DATA "2310" DATA "3201_",
    .scrambler = "01001010010111101000100110110100101100001000101001111001010101011011111000101"};

const uint8_t ft8_tone_of_value[FT8_MOST_TONES] = {0, 1, 3, 2, 5, 6, 4, 7};

void ft8_scramble(const struct ft8_protocol *protocol, struct ft8_payload *payload)
{
    for (int i = 0; protocol->scrambler && i < FT8_PAYLOAD_BITS; i++)
        payload->bits[i] ^= protocol->scrambler[i] == '1';
}

void ft8_tones(const struct ft8_protocol *protocol, const struct ft8_code *code,
               const struct ft8_payload *payload, uint8_t tones[FT8_MOST_SYMBOLS])
{
    struct ft8_payload sent = *payload;
    ft8_scramble(protocol, &sent);
    struct ft8_codeword word = ft8_encode(code, &sent);
    for (int symbol = 0, bit = 0; symbol < protocol->symbols; symbol++)
        if (ft8_is_data(protocol, symbol)) {
            tones[symbol] = ft8_tone_of_value[ft8_bits_at(&word, bit, protocol->bits_per_symbol)];
            bit += protocol->bits_per_symbol;
        } else {
            tones[symbol] = (uint8_t)MAX(ft8_costas_tone(protocol, symbol), 0);
        }
}
