#include "base/dial.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

double hertz_in(const char *unit)
{
    return strcasecmp(unit, "MHz") == 0   ? 1e6
           : strcasecmp(unit, "kHz") == 0 ? 1e3
                                          : strcasecmp(unit, "Hz") == 0;
}

const char *amateur_band(double freq_hz)
{
    static const struct {
        const char *name;
        double low_hz, high_hz;
    } bands[] = {{"2190m", 135.7e3, 137.8e3}, {"630m", 472e3, 479e3},   {"560m", 501e3, 504e3},
                 {"160m", 1.8e6, 2e6},        {"80m", 3.5e6, 4e6},      {"60m", 5.06e6, 5.45e6},
                 {"40m", 7e6, 7.3e6},         {"30m", 10.1e6, 10.15e6}, {"20m", 14e6, 14.35e6},
                 {"17m", 18.068e6, 18.168e6}, {"15m", 21e6, 21.45e6},   {"12m", 24.89e6, 24.99e6},
                 {"10m", 28e6, 29.7e6},       {"8m", 40e6, 45e6},       {"6m", 50e6, 54e6},
                 {"5m", 54.000001e6, 69.9e6}, {"4m", 70e6, 71e6},       {"2m", 144e6, 148e6},
                 {"1.25m", 222e6, 225e6},     {"70cm", 420e6, 450e6},   {"33cm", 902e6, 928e6},
                 {"23cm", 1240e6, 1300e6},    {"13cm", 2300e6, 2450e6}, {"9cm", 3300e6, 3500e6},
                 {"6cm", 5650e6, 5925e6},     {"3cm", 10e9, 10.5e9},    {"1.25cm", 24e9, 24.25e9},
                 {"6mm", 47e9, 47.2e9},       {"4mm", 75.5e9, 81e9},    {"2.5mm", 119.98e9, 123e9},
                 {"2mm", 134e9, 149e9},       {"1mm", 241e9, 250e9}};
    for (size_t i = 0; i < COUNT_OF(bands); i++)
        if (freq_hz >= bands[i].low_hz && freq_hz <= bands[i].high_hz)
            return bands[i].name;
    return "";
}

bool looks_like_khz(double mhz)
{
    return mhz >= LOWEST_BARE_KHZ && *amateur_band(mhz * 1e3);
}

bool is_band_named(const char *name, const char *band)
{
    size_t length = strlen(band);
    return length > 0 && strncasecmp(name, band, length) == 0 &&
           (!name[length] ||
            (strcasecmp(name + length, "m") == 0 && isdigit((uint8_t)band[length - 1])));
}

bool is_in_band(double freq_hz, const char *band)
{
    return is_band_named(amateur_band(freq_hz), band);
}
