#include "modes/site.h"

#include <string.h>

bool is_locator(const char *locator)
{
    static const char lowest[] = "AA00AA", highest[] = "RR99XX";
    size_t length = strlen(locator);
    for (size_t i = 0; i < MIN(length, 6); i++)
        if (locator[i] < lowest[i] || locator[i] > highest[i])
            return false;
    return length == 4 || length == 6;
}

bool is_standard_power(int dbm)
{
    return dbm >= 0 && dbm <= 60 && (dbm % 10 == 0 || dbm % 10 == 3 || dbm % 10 == 7);
}
