#include "base/recoder.h"

#include <errno.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>

/* Neither a character nor an escape sequence is longer. */
enum { MOST_HELD = 16 };
/* No byte of any encoding makes more UTF-8 than this. */
enum { MOST_GROWTH = 12 };

struct recoder {
    iconv_t iconv;
    const char *encoding;
    char held[MOST_HELD];
    size_t held_count, line;
    char *out;
};

struct recoder *recoder_create(const char *encoding, struct failure *failure)
{
    struct recoder *recoder = allocate(1, sizeof *recoder, failure);
    if (!recoder)
        return NULL;
    *recoder = (struct recoder){.encoding = encoding, .line = 1};
    /* To iconv, an empty name is the locale's encoding. */
    if (*encoding && (intptr_t)(recoder->iconv = iconv_open("UTF-8", encoding)) != -1)
        return recoder;
    fail(failure, "there is no encoding '%.100s'; iconv -l lists them", encoding);
    free(recoder);
    return NULL;
}

void recoder_destroy(struct recoder *recoder)
{
    if (!recoder)
        return;
    iconv_close(recoder->iconv);
    free(recoder->out);
    free(recoder);
}

const uint8_t *recoder_process(struct recoder *recoder, const uint8_t *bytes, size_t *size,
                               bool last, struct failure *failure)
{
    size_t room = (*size + MOST_HELD) * MOST_GROWTH;
    free(recoder->out);
    char *out = recoder->out = allocate(room, 1, failure);
    if (!out)
        return NULL;
    bool good = true;
    for (size_t i = 0; good && i < *size; i++) {
        char *in = recoder->held;
        recoder->held[recoder->held_count++] = (char)bytes[i];
        good = iconv(recoder->iconv, &in, &recoder->held_count, &out, &room) != SIZE_MAX ||
               (errno == EINVAL && recoder->held_count < MOST_HELD);
        memmove(recoder->held, in, recoder->held_count);
    }
    if (good && last)
        good =
            recoder->held_count == 0 && iconv(recoder->iconv, NULL, NULL, &out, &room) != SIZE_MAX;
    *size = (size_t)(out - recoder->out);
    for (size_t i = 0; i < *size; i++)
        recoder->line += recoder->out[i] == '\n';
    if (good)
        return (const uint8_t *)recoder->out;
    fail(failure, "line %zu is not %.100s, at a byte 0x%02X; check --encoding", recoder->line,
         recoder->encoding, (uint8_t)recoder->held[0]);
    return NULL;
}
