#include "cmd/hamspot/heard.h"

#include "base/unicode.h"
#include "modes/site.h"

#include <ctype.h>
#include <string.h>

static bool copy_in_upper_case(const char *word, char *copy, size_t size)
{
    bool fits = format_text(copy, size, "%s", word);
    upper_case_ascii(copy);
    return fits;
}

bool copy_station_name(const char *word, char name[CALL_SIZE])
{
    return copy_in_upper_case(word, name, CALL_SIZE) && strlen(name) >= 3 &&
           isalnum((unsigned char)*name) &&
           !name[strspn(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/-")];
}

bool copy_locator(const char *word, char locator[LOCATOR_SIZE])
{
    return copy_in_upper_case(word, locator, LOCATOR_SIZE) && is_locator(locator);
}

const char *network_name(const struct mode *mode, char name[MODE_NAME_SIZE])
{
    copy_in_upper_case(mode->adif_submode ? mode->adif_submode : mode->name, name, MODE_NAME_SIZE);
    return name;
}

bool states_power(const struct mode *mode)
{
    return mode->slots && mode->slots->wsprnet_mode;
}
