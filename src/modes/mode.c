#include "modes/mode.h"

#include "base/failure.h"

#include <strings.h>

const struct mode modes[MODE_COUNT] = {
    {"bpsk31", 31.25, FAMILY_PSK, false},    {"bpsk63", 62.5, FAMILY_PSK, false},
    {"bpsk125", 125, FAMILY_PSK, false},     {"bpsk250", 250, FAMILY_PSK, false},
    {"qpsk31", 31.25, FAMILY_PSK, true},     {"qpsk63", 62.5, FAMILY_PSK, true},
    {"qpsk125", 125, FAMILY_PSK, true},      {"qpsk250", 250, FAMILY_PSK, true},
    {.name = "rtty", .family = FAMILY_RTTY}, {.name = "cw", .family = FAMILY_CW},
    {.name = "hell", .family = FAMILY_HELL}, {.name = "wspr", .family = FAMILY_WSPR},
};

const struct mode *mode_named(const char *name)
{
    for (const struct mode *mode = modes; mode < modes + MODE_COUNT; mode++)
        if (strcasecmp(name, mode->name) == 0 ||
            (mode->name[0] == 'b' && strcasecmp(name, mode->name + 1) == 0))
            return mode;
    return NULL;
}

unsigned mode_bit(const struct mode *mode)
{
    return 1U << (mode - modes);
}

unsigned modes_of_family(enum family family)
{
    unsigned bits = 0;
    for (const struct mode *mode = modes; mode < modes + MODE_COUNT; mode++)
        if (mode->family == family)
            bits |= mode_bit(mode);
    return bits;
}

const char *list_modes(unsigned families, char list[MODE_LIST_SIZE])
{
    list[0] = '\0';
    for (const struct mode *mode = modes; mode < modes + MODE_COUNT; mode++)
        if (families & FAMILY_BIT(mode->family))
            append_text(list, MODE_LIST_SIZE, "%s%s", list[0] ? ", " : "", mode->name);
    return list;
}
