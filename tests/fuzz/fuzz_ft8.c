/* FT8 messages: what is accepted arrives as typed, and any bits give plain text or are refused. */

#include "fuzz.h"
#include "modes/ft8/ft8.h"
#include "modes/ft8/message.h"
#include "modes/slots/sequencer.h"

#include <ctype.h>

/* Whatever a sequencer agrees to answer, it can answer. */
static void answer(const char *text)
{
    struct sequencer sequencer = {.config = {&ft8_slots[FT8_MODE], "W9XYZ", "EM48", 1}};
    struct spot spot = {.freq_hz = 1000};
    struct failure failure;
    char reply[SLOT_TEXT_SIZE];
    format_text(spot.message, sizeof spot.message, "%s", text);
    require(!sequencer_answer(&sequencer, &spot, &failure) ||
                sequencer_text(&sequencer, sequencer_take_turn(&sequencer), reply, &failure),
            "there is an answer");
}

static void send_text(char *text)
{
    struct ft8_payload payload, again;
    struct ft8_message sent, heard;
    struct failure failure;
    answer(text);
    if (!ft8_pack(text, &payload, &sent, &failure))
        return;
    require(ft8_unpack(&payload, NULL, &heard), "what is sent can be unpacked");
    require(strchr(sent.text, '<') || strcmp(heard.text, sent.text) == 0, "the words arrive");
    const char *arrived = sent.text;
    for (; *text; text++)
        if (*text != ' ' && *text != '\t') {
            arrived += *arrived == ' ';
            require(*arrived++ == toupper((unsigned char)*text), "every character arrives");
        }
    require(!*arrived, "nothing is added");
    require(ft8_pack(sent.text, &again, &heard, &failure) &&
                memcmp(&again, &payload, sizeof again) == 0,
            "what is printed packs to the same bits");
}

static void hear_bits(const uint8_t *bytes, size_t size)
{
    struct ft8_payload payload = {0};
    struct ft8_message heard;
    for (size_t bit = 0; bit < FT8_PAYLOAD_BITS && bit / 8 < size; bit++)
        payload.bits[bit] = bytes[bit / 8] >> bit % 8 & 1;
    if (!ft8_unpack(&payload, NULL, &heard))
        return;
    require(heard.text[0] && heard.log_prior < -20, "a message has words, and is one of many");
    require(!heard.call[0] || ft8_is_call(heard.call), "its sender is a call sign");
    answer(heard.text);
    for (const char *sign = heard.text; *sign; sign++)
        require(*sign >= ' ' && *sign <= 'Z', "a spot is plain text");
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    hear_bits(bytes, size);
    return as_text(bytes, size, send_text);
}
