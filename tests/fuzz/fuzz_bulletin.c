/* A teleprinter's copy, and the file of a kept message: each message survives its file, and mending
 * makes nothing unsafe of it. */

#include "base/unicode.h"
#include "cmd/rttydemod/message_file.h"
#include "fuzz.h"
#include "modes/rtty/bulletin_reader.h"
#include "modes/rtty/mending.h"

static struct bulletin kept, mended;

static void inspect(const struct bulletin *bulletin)
{
    static char text[MESSAGE_FILE_SIZE];
    static struct bulletin again;
    char name[MESSAGE_NAME_SIZE];
    double utc_s;
    name_message_file(bulletin, 1782583335, 2, name);
    require(!strchr(name, '/') && read_message_name(name, &utc_s) && utc_s == 1782583335,
            "a name is one of ours");
    require(is_utf8(format_message_file(bulletin, utc_s, text)), "a file is UTF-8");
    require(parse_message_file(text, &again), "a file can be read");
    require(again.has_end == bulletin->has_end && strcmp(again.id, bulletin->id) == 0 &&
                strcmp(again.text, bulletin->text) == 0,
            "a file holds its message");
}

static void take(const struct message *message)
{
    struct failure failure;
    bool is_same;
    if (!message)
        return;
    inspect(message->own);
    if (bulletin_mend(&kept, message->own, &mended, &is_same, &failure) && is_same)
        inspect(&mended);
    kept = *(const struct bulletin *)message->own;
}

static void read_file(char *text)
{
    if (parse_message_file(text, &kept))
        inspect(&kept);
    else
        memset(&kept, 0, sizeof kept);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    static struct bulletin_reader reader;
    struct squelch squelch = {0};
    struct heard_byte heard = {0};
    reader = (struct bulletin_reader){.is_sitor = size % 2, .squelch = &squelch};
    memset(&kept, 0, sizeof kept);
    as_text(bytes, size, read_file);
    for (size_t i = 0; i < size; i++) {
        heard.start_s = heard.end_s + (bytes[i] == '~' ? 5 : 0);
        heard.end_s = heard.start_s + 0.14;
        heard.byte = bytes[i] & 0x7F;
        heard.unsure = bytes[i] & 0x80 ? UNSURE_OF_CODE | UNSURE_OF_SHIFT : 0;
        heard.faded += bytes[i] == '_' ? 5 : 0;
        take(read_bulletin(&reader, &heard));
    }
    take(read_bulletin(&reader, NULL));
    return 0;
}
