#include "cli/json.h"

#include "base/unicode.h"
#include "cli/messages.h"

#include <math.h>
#include <string.h>

void json_begin(const char *event)
{
    print("{\"event\":\"%s\"", event);
}

void json_begin_signal(const char *event, int id, double time_s, const char *mode, double freq_hz,
                       const char *file)
{
    json_begin(event);
    json_number("id", id, 0);
    json_number("time", time_s, 2);
    json_string("mode", mode);
    json_number("freq", freq_hz, 1);
    json_string("file", file);
}

void json_mhz(struct dial dial, double freq_hz)
{
    json_number("mhz", radio_hz(dial, freq_hz) / 1e6, 6);
}

void json_number(const char *name, double value, int decimals)
{
    double scale = pow(10, decimals);
    if (isfinite(value)) /* adding 0 turns -0 into 0 */
        print(",\"%s\":%.*f", name, decimals, round(value * scale) / scale + 0.0);
}

void json_string(const char *name, const char *text)
{
    if (text)
        json_bytes(name, text, strlen(text));
}

void json_bool(const char *name, bool value)
{
    print(",\"%s\":%s", name, value ? "true" : "false");
}

void json_hex(const char *name, const uint8_t *bytes, size_t length)
{
    print(",\"%s\":\"", name);
    for (size_t i = 0; i < length; i++)
        print("%02x", bytes[i]);
    print("\"");
}

static void print_quoted(const char *bytes, size_t size)
{
    static const char escaped[] = "\"\\\n\t\b", letters[] = "\"\\ntb";
    print("\"");
    for (size_t at = 0, length; at < size; at += MAX(length, 1)) {
        uint32_t character;
        length = utf8_decode(bytes + at, size - at, &character);
        const char *escape = bytes[at] ? strchr(escaped, bytes[at]) : NULL;
        if (escape)
            print("\\%c", letters[escape - escaped]);
        else if (!length || is_control(character))
            print("\\u%04x", length ? character : (uint8_t)bytes[at]);
        else
            print_bytes(bytes + at, length);
    }
    print("\"");
}

void json_bytes(const char *name, const char *bytes, size_t size)
{
    print(",\"%s\":", name);
    print_quoted(bytes, size);
}

void json_strings(const char *name, const char *texts, size_t count, size_t stride)
{
    print(",\"%s\":[", name);
    for (size_t i = 0; i < count; i++) {
        print("%s", i ? "," : "");
        print_quoted(texts + i * stride, strlen(texts + i * stride));
    }
    print("]");
}

void json_end(void)
{
    print("}\n");
}
