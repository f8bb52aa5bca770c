#include "modes/rtty/framing.h"

#include "modes/rtty/baudot.h"

#include <math.h>

/* At the limit of copy about one word in fifty is damaged. */
static const float WRONG_PARITY_COST = 4;

static float parity_cost(struct framing framing, unsigned word)
{
    bool wrong = framing.parity > PARITY_NONE &&
                 word >> framing.bits != parity_bit(character_of(framing, word), framing.parity);
    return wrong ? WRONG_PARITY_COST : 0;
}

/* Round shares, for a mixture of prose and telemetry. Each is spread evenly over its class. */
static const struct {
    unsigned first, last;
    float share;
} classes[] = {{' ', ' ', 0.08F}, {'\n', '\n', 0.02F}, {'\r', '\r', 0.01F},
               {'a', 'z', 0.36F}, {'A', 'Z', 0.2F},    {'0', '9', 0.16F},
               {',', '/', 0.06F}, {'!', '~', 0.1F},    {0, 0xFF, 0.02F}};

/* In UTF-8 a leading byte is followed by one of the 64 continuations, and that as often as not by
 * another of either kind. */
static float byte_cost(unsigned byte, unsigned before)
{
    const unsigned first_lead = 0xC2, last_lead = 0xF4;
    if (byte >> 6 == 2 && before >= 0x80)
        return -logf((before >= first_lead ? 1 : 0.4F) / 64);
    if (byte >= first_lead && byte <= last_lead)
        return -logf((before >> 6 == 2 ? 0.4F : 0.04F) / (float)(last_lead - first_lead + 1));
    size_t i = 0;
    while (i + 1 < COUNT_OF(classes) && (byte < classes[i].first || byte > classes[i].last))
        i++;
    return -logf(classes[i].share / (float)(classes[i].last - classes[i].first + 1));
}

float text_cost(struct framing framing, unsigned word, unsigned before)
{
    if (framing.bits == BAUDOT_BITS)
        return MIN(baudot_cost(word, SHIFT_LETTERS), baudot_cost(word, SHIFT_FIGURES));
    return byte_cost(character_of(framing, word), character_of(framing, before)) +
           parity_cost(framing, word);
}

float data_cost(struct framing framing, unsigned word)
{
    return (float)(framing.bits * M_LN2) + parity_cost(framing, word);
}
