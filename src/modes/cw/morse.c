#include "modes/cw/morse.h"

#include "base/unicode.h"

#include <math.h>
#include <string.h>

/* Shares are in thousandths, and kept even, so that no call sign looks rare. The first entry with a
 * code is the one that prints; a prosign follows any punctuation that shares its code. */
static const struct sign {
    const char *text, *elements;
    float share;
} signs[] = {
    {"A", ".-", 50},
    {"B", "-...", 18},
    {"C", "-.-.", 28},
    {"D", "-..", 30},
    {"E", ".", 70},
    {"F", "..-.", 18},
    {"G", "--.", 18},
    {"H", "....", 28},
    {"I", "..", 45},
    {"J", ".---", 10},
    {"K", "-.-", 20},
    {"L", ".-..", 28},
    {"M", "--", 24},
    {"N", "-.", 48},
    {"O", "---", 45},
    {"P", ".--.", 18},
    {"Q", "--.-", 14},
    {"R", ".-.", 45},
    {"S", "...", 42},
    {"T", "-", 55},
    {"U", "..-", 24},
    {"V", "...-", 14},
    {"W", ".--", 20},
    {"X", "-..-", 10},
    {"Y", "-.--", 18},
    {"Z", "--..", 10},
    {"0", "-----", 12},
    {"1", ".----", 12},
    {"2", "..---", 12},
    {"3", "...--", 12},
    {"4", "....-", 12},
    {"5", ".....", 12},
    {"6", "-....", 12},
    {"7", "--...", 12},
    {"8", "---..", 12},
    {"9", "----.", 12},
    {".", ".-.-.-", 8},
    {",", "--..--", 8},
    {"?", "..--..", 6},
    {"/", "-..-.", 6},
    {"=", "-...-", 6},
    {":", "---...", 0.5F},
    {"'", ".----.", 0.5F},
    {"-", "-....-", 1},
    {")", "-.--.-", 0.3F},
    {"\"", ".-..-.", 0.3F},
    {"@", ".--.-.", 0.3F},
    {"!", "-.-.--", 0.3F},
    {";", "-.-.-.", 0.2F},
    {"_", "..--.-", 0.1F},
    {"$", "...-..-", 0.1F},
    {"(", "-.--.", 2},
    {"<KN>", "-.--.", 0},
    {"+", ".-.-.", 2},
    {"<AR>", ".-.-.", 0},
    {"&", ".-...", 1},
    {"<AS>", ".-...", 0},
    {"<SK>", "...-.-", 2},
    {"<KA>", "-.-.-", 0.5F},
    {"<SN>", "...-.", 0.3F},
    {"<BK>", "-...-.-", 1},
    {"<CL>", "-.-..-..", 0.1F},
    {"<HH>", "........", 0.3F},
    {"<SOS>", "...---...", 0.1F},
    {"É", "..-..", 0.2F},
    {"Ä", ".-.-", 0.2F},
    {"À", ".--.-", 0.1F},
    {"Ç", "-.-..", 0.1F},
    {"È", ".-..-", 0.1F},
    {"Ñ", "--.--", 0.1F},
    {"Ö", "---.", 0.2F},
    {"Ü", "..--", 0.2F},
    {"ß", "...--..", 0.1F},
    {"CH", "----", 0.1F},
    {"Æ", ".-.-", 0},
    {"Å", ".--.-", 0},
    {"Ø", "---.", 0},
    {"Ó", "---.", 0},
    {"×", "-..-", 0},
};

/* Letters run together make codes that no sign has. Each of the longest has this share, and each
 * element fewer doubles it. */
static const float UNKNOWN_SHARE = 0.002F;

static unsigned code_of(const struct sign *sign)
{
    unsigned code = MORSE_EMPTY;
    for (const char *element = sign->elements; *element; element++)
        code = morse_extend(code, *element == '-');
    return code;
}

const char *morse_elements(uint32_t character)
{
    char text[UTF8_MAX_BYTES + 1];
    utf8_encode(character, text);
    for (const struct sign *sign = signs; sign < signs + COUNT_OF(signs); sign++)
        if (strcmp(sign->text, text) == 0)
            return sign->elements;
    return NULL;
}

const char *morse_text(unsigned code, bool prefer_prosigns)
{
    for (const struct sign *sign = signs; sign < signs + COUNT_OF(signs); sign++)
        if (code_of(sign) == code) {
            bool shared = sign[1].text[0] == '<' && code_of(sign + 1) == code;
            return shared && prefer_prosigns ? sign[1].text : sign->text;
        }
    return NULL;
}

void morse_costs_build(struct morse_costs *costs)
{
    float shares[MORSE_CODES], below[MORSE_CODES];
    for (unsigned code = MORSE_CODES - 1; code > 0; code--)
        shares[code] = code >= MORSE_CODES / 2 ? UNKNOWN_SHARE : 2 * shares[2 * code];
    for (const struct sign *sign = signs; sign < signs + COUNT_OF(signs); sign++)
        shares[code_of(sign)] += sign->share;
    for (unsigned code = MORSE_CODES - 1; code > 0; code--)
        below[code] =
            shares[code] + (code >= MORSE_CODES / 2 ? 0 : below[2 * code] + below[2 * code + 1]);
    shares[MORSE_TOO_LONG] = below[MORSE_TOO_LONG] = UNKNOWN_SHARE / 2;
    for (unsigned code = 0; code < MORSE_CODES; code++) {
        costs->prefix[code] = logf(below[MORSE_EMPTY] / below[code]);
        costs->whole[code] = logf(below[MORSE_EMPTY] / shares[code]);
    }
}
