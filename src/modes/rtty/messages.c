#include "modes/rtty/messages.h"

#include "base/failure.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A message that outgrows the reader is given up. */
static void append(struct message_reader *reader, uint8_t byte)
{
    if (reader->length + 1 == LONGEST_MESSAGE) {
        reader->length = 0;
        reader->is_open = false;
    }
    reader->text[reader->length++] = (char)byte;
    reader->text[reader->length] = '\0';
}

static bool ends_with(const struct message_reader *reader, const char *end)
{
    size_t length = strlen(end);
    return reader->length >= length &&
           memcmp(reader->text + reader->length - length, end, length) == 0;
}

/* NULL if that letter of the header was damaged. */
static const char *header_letter(struct message_reader *reader, const char *header, size_t index)
{
    reader->names[index][0] = header[index];
    return isupper((unsigned char)header[index]) ? reader->names[index] : NULL;
}

static const struct message *close_navtex(struct message_reader *reader)
{
    enum { HEADER_LENGTH = 4 };
    char *header = reader->text + strspn(reader->text, " *"), *end = reader->text + reader->length;
    header = MIN(header, reader->text + 1);
    if (end - header < HEADER_LENGTH + (int)strlen("NNNN"))
        return NULL;
    double errors = 0;
    for (const char *at = header; at < end; at++)
        errors += *at == '*';
    bool has_serial = isdigit((unsigned char)header[2]) && isdigit((unsigned char)header[3]);
    reader->message = (struct message){
        .fields = {
            {"station", .text = header_letter(reader, header, 0), .number = NAN},
            {"subject", .text = header_letter(reader, header, 1), .number = NAN},
            {"serial", .number = has_serial ? 10.0 * (header[2] - '0') + header[3] - '0' : NAN},
            {"error_rate", .number = errors / (double)(end - header), .decimals = 3}}};
    char *body = header + HEADER_LENGTH;
    for (end -= strlen("NNNN"); end > body && end[-1] == '\n';)
        end--;
    *end = '\0';
    reader->message.text = body + strspn(body, "\n");
    return &reader->message;
}

const struct message *read_navtex(struct message_reader *reader, uint8_t byte)
{
    if (byte < ' ' && byte != '\n')
        return NULL;
    append(reader, byte);
    bool opens = ends_with(reader, "ZCZC"), closes = ends_with(reader, "NNNN");
    const struct message *message = closes && reader->is_open ? close_navtex(reader) : NULL;
    if (opens || closes) {
        reader->length = 0;
        reader->is_open = opens;
    }
    return message;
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

const struct message *read_balloon(struct message_reader *reader, uint8_t byte)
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
    format_text(reader->names[0], sizeof reader->names[0], "%.*s", (int)strcspn(name, ",*"), name);
    reader->message = (struct message){reader->text, {{"station", .text = reader->names[0]}}};
    return &reader->message;
}
