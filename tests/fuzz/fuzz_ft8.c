/* FT8 messages: what is accepted arrives as typed, and any bits give plain text or are refused. */

#include "fuzz.h"
#include "modes/ft8/message.h"

#include <ctype.h>

static void send_text(char *text)
{
    struct ft8_payload payload, again;
    struct ft8_message sent, heard;
    struct failure failure;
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
    for (const char *sign = heard.text; *sign; sign++)
        require(*sign >= ' ' && *sign <= 'Z', "a spot is plain text");
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    hear_bits(bytes, size);
    return as_text(bytes, size, send_text);
}
