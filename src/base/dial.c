#include "base/dial.h"

#include <strings.h>

double hertz_in(const char *unit)
{
    return strcasecmp(unit, "MHz") == 0   ? 1e6
           : strcasecmp(unit, "kHz") == 0 ? 1e3
                                          : strcasecmp(unit, "Hz") == 0;
}
