#include "modes/rtty/balloon.h"

#include "base/failure.h"

#include <stdlib.h>
#include <string.h>

/* A sentence that outgrows the reader is given up. */
static void append(struct balloon_reader *reader, uint8_t byte)
{
    if (reader->length + 1 == LONGEST_SENTENCE) {
        reader->length = 0;
        reader->is_open = false;
    }
    reader->text[reader->length++] = (char)byte;
    reader->text[reader->length] = '\0';
}

static bool ends_with(const struct balloon_reader *reader, const char *end)
{
    size_t length = strlen(end);
    return reader->length >= length &&
           memcmp(reader->text + reader->length - length, end, length) == 0;
}

static bool has_checksum(const char *sentence, size_t digits)
{
    const char *star = strrchr(sentence, '*');
    if (!star || strlen(star + 1) != digits || strspn(star + 1, "0123456789ABCDEFabcdef") != digits)
        return false;
    unsigned crc = 0xFFFF, xor = 0;
    for (const char *at = sentence; at < star; at++) {
        xor ^= (uint8_t)*at;
        crc ^= (unsigned)(uint8_t)*at << 8;
        for (int bit = 0; bit < 8; bit++)
            crc = (crc << 1 ^ (crc & 0x8000 ? 0x1021 : 0)) & 0xFFFF;
    }
    return strtoul(star + 1, NULL, 16) == (digits == 2 ? xor : crc);
}

const struct message *read_balloon(struct balloon_reader *reader, uint8_t byte)
{
    const size_t lead = strlen("$$");
    bool is_printable = byte >= ' ' && byte <= '~';
    if (is_printable)
        append(reader, byte);
    if (ends_with(reader, "$$")) {
        memcpy(reader->text, "$$", lead + 1);
        reader->length = lead;
        reader->is_open = true;
    }
    /* Two digits may be the first half of four, until the line ends. */
    bool is_whole = reader->is_open && has_checksum(reader->text + lead, is_printable ? 4 : 2);
    if (is_whole || !is_printable) {
        reader->length = 0;
        reader->is_open = false;
    }
    if (!is_whole)
        return NULL;
    const char *name = reader->text + lead;
    format_text(reader->name, sizeof reader->name, "%.*s", (int)strcspn(name, ",*"), name);
    reader->message = (struct message){reader->text, .is_complete = true,
                                       .fields = {{"station", .text = reader->name}}};
    return &reader->message;
}
