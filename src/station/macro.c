#include "station/macro.h"

#include <string.h>
#include <strings.h>

struct macro_values macro_values_from(const struct config *config, const struct family *family)
{
    return (struct macro_values){.mycall = config_text(config, "mycall"),
                                 .serial = (int)config_number(config, "serial"),
                                 .count = 1,
                                 .cuts_zeros = family->is_read_by_ear};
}

bool macro_expand(const char *text, const struct macro_values *values, char expanded[EXPANDED_SIZE],
                  struct failure *failure)
{
    char serial[16], count[16];
    format_text(serial, sizeof serial, "%03d", values->serial);
    format_text(count, sizeof count, "%d", values->count);
    for (char *digit = serial; values->cuts_zeros && *digit == '0'; digit++)
        *digit = 'T';
    const struct {
        const char *tag, *value, *remedy;
    } tags[] = {
        {"<MYCALL>", values->mycall, "your call sign is not set; hampipe config set mycall CALL"},
        {"<THEIRCALL>", values->theircall, "their call sign is not set"},
        {"<SERIALNO>", serial, NULL},
        {"<COUNT>", count, NULL},
        {"<TXON>", (char[]){values->keeps_switches ? MACRO_TX_ON : '\0', '\0'}, NULL},
        {"<TXOFF>", (char[]){values->keeps_switches ? MACRO_TX_OFF : '\0', '\0'}, NULL}};

    expanded[0] = '\0';
    while (*text) {
        size_t i = 0;
        while (i < COUNT_OF(tags) && strncasecmp(text, tags[i].tag, strlen(tags[i].tag)) != 0)
            i++;
        bool tagged = i < COUNT_OF(tags);
        if (tagged && tags[i].remedy && !(tags[i].value && *tags[i].value))
            return fail(failure, "the text has %s, but %s", tags[i].tag, tags[i].remedy);
        if (!append_text(expanded, EXPANDED_SIZE, "%s",
                         tagged ? tags[i].value : (char[]){*text, '\0'}))
            return fail(failure, "the text is too long; the limit is %d bytes", EXPANDED_SIZE - 1);
        text += tagged ? strlen(tags[i].tag) : 1;
    }
    return true;
}
