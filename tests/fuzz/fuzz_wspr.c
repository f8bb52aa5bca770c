/* WSPR messages: what is accepted arrives exactly, and bits that are accepted have one meaning. */

#include "fuzz.h"
#include "modes/wspr/message.h"

static void send_text(char *text)
{
    struct wspr_message sent[2], heard;
    struct failure failure;
    size_t count = wspr_parse(text, sent, &failure);
    for (size_t i = 0; i < count; i++) {
        require(wspr_unpack(wspr_pack(&sent[i]), &heard), "what is sent can be unpacked");
        require(heard.type == sent[i].type && heard.dbm == sent[i].dbm &&
                    strcmp(heard.locator, sent[i].locator) == 0,
                "the locator and the power arrive");
        require(heard.hash == sent[i].hash, "the hash arrives");
        require(heard.type == 3 || strcmp(heard.call, sent[i].call) == 0, "the call arrives");
    }
}

static void hear_bits(uint64_t bits)
{
    struct wspr_message heard;
    char text[WSPR_TEXT_SIZE];
    if (!wspr_unpack(bits, &heard))
        return;
    require(wspr_pack(&heard) == bits, "a message packs to the bits that it came from");
    for (const char *sign = wspr_format(&heard, text); *sign; sign++)
        require(*sign >= ' ' && *sign <= 'Z', "a spot is plain text");
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    uint64_t bits = 0;
    memcpy(&bits, bytes, MIN(size, sizeof bits));
    hear_bits(bits % (UINT64_C(1) << WSPR_BITS));
    return as_text(bytes, size, send_text);
}
