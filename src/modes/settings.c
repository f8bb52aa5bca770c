#include "modes/settings.h"

#include <string.h>

int own_option_length(const struct own_option *option)
{
    return (int)strcspn(option->synopsis, " ");
}

void set_own_number(union own_data *settings, const struct own_option *option, double number)
{
    int whole = (int)number;
    if (option->kind == OWN_NUMBER)
        memcpy(settings->bytes + option->offset, &number, sizeof number);
    else
        memcpy(settings->bytes + option->offset, &whole, sizeof whole);
}
