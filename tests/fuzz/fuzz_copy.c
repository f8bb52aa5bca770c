/* Received bytes: only safe UTF-8 comes out, and only call signs are spotted in it. */

#include "base/copy_filter.h"
#include "fuzz.h"
#include "report/callsigns.h"

static void inspect(const char *text, size_t size, size_t *column)
{
    for (size_t length; size > 0; text += length, size -= length) {
        uint32_t character;
        length = utf8_decode(text, size, &character);
        require(length, "copy is UTF-8");
        require(character == '\n' || character == '\t' || character == '\b' ||
                    !is_control(character),
                "copy holds no controls");
        require(character != '\b' || *column > 0, "a backspace stays in its line");
        *column = character == '\n' ? 0 : character == '\b' ? *column - 1 : *column + 1;
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    struct copy_filter filter = {0};
    struct call_spotter spotter = {0};
    char text[COPY_FILTER_MAX_OUT];
    size_t column = 0;
    for (size_t i = 0; i < size; i++) {
        inspect(text, copy_filter_put(&filter, bytes[i], text), &column);
        const struct heard_call *call = call_spotter_put(&spotter, (char)bytes[i]);
        require(!call || is_call_sign(call->text), "what is spotted is a call sign");
    }
    inspect(text, copy_filter_flush(&filter, text), &column);
    return 0;
}
