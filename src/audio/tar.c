#include "audio/tar.h"

#include "base/failure.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

enum { BLOCK = 512, NAME_BYTES = 100, SIZE_AT = 124, SIZE_BYTES = 12, TYPE_AT = 156 };

/* What a pax or GNU header says of the member that follows it. */
struct extension {
    char name[PATH_MAX];
    uint64_t bytes;
};

/* Octal; GNU has a big-endian number, after a byte of 0x80, for what is too large. */
static uint64_t member_bytes(const char *field)
{
    uint64_t bytes = 0;
    if ((uint8_t)*field != 0x80)
        return strtoull(field, NULL, 8);
    for (size_t i = 1; i < SIZE_BYTES; i++)
        bytes = bytes << 8 | (uint8_t)field[i];
    return bytes;
}

static void read_extension(const struct byte_source *source, const struct tar_member *member,
                           bool is_pax, struct extension *extension)
{
    char text[PATH_MAX] = "";
    byte_source_read_at(source, member->position, text,
                        (size_t)MIN(member->bytes, sizeof text - 1));
    const char *path = strstr(text, " path="), *size = strstr(text, " size=");
    path = !is_pax ? text : path ? path + strlen(" path=") : "";
    format_text(extension->name, sizeof extension->name, "%.*s", (int)strcspn(path, "\n"), path);
    extension->bytes = is_pax && size ? strtoull(size + strlen(" size="), NULL, 10) : 0;
}

/* macOS adds a hidden twin of each file. */
static bool is_wanted(const char *path, const char *ending)
{
    const char *name = basename(path), *dot = strrchr(name, '.');
    return dot && strcmp(dot, ending) == 0 && strncmp(name, "._", 2) != 0;
}

size_t tar_find(const struct byte_source *source, const char *ending, struct tar_member *member)
{
    struct extension extension = {"", 0};
    char header[BLOCK + 1] = "";
    size_t found = 0;
    for (uint64_t at = 0; byte_source_read_at(source, at, header, BLOCK) == BLOCK && *header;) {
        struct tar_member next = {at + BLOCK, member_bytes(header + SIZE_AT)};
        char type = header[TYPE_AT];
        header[NAME_BYTES] = '\0';
        if (type == 'x' || type == 'L') {
            read_extension(source, &next, type == 'x', &extension);
        } else {
            next.bytes = extension.bytes ? extension.bytes : next.bytes;
            if ((type == '0' || !type) &&
                is_wanted(*extension.name ? extension.name : header, ending) && !found++)
                *member = next;
            *extension.name = '\0';
            extension.bytes = 0;
        }
        at = next.position + (MIN(next.bytes, source->file_bytes) + BLOCK - 1) / BLOCK * BLOCK;
    }
    return found;
}
