#include "modes/rtty/presets.h"

#include "modes/rtty/rtty.h"

const struct mode rtty_modes[RTTY_MODES] = {
    [MODE_RTTY] = {"rtty", &rtty_family, .has_sense = true},
    [MODE_ASCII] = {"ascii", &rtty_family, .has_sense = true, .is_rare = true,
                    .adif_submode = "ASCI"},
    [MODE_BELL103] = {"bell103", &rtty_family, .has_fixed_tones = true, .is_rare = true},
    [MODE_BELL202] = {"bell202", &rtty_family, .has_fixed_tones = true, .is_rare = true},
    [MODE_V21] = {"v21", &rtty_family, .has_fixed_tones = true, .is_rare = true},
    [MODE_V23] = {"v23", &rtty_family, .has_fixed_tones = true, .is_rare = true},
    [MODE_TDD] = {"tdd", &rtty_family, .has_fixed_tones = true, .is_rare = true},
    [MODE_NAVTEX] = {"navtex", &rtty_family, .has_sense = true, .is_rare = true, .adif_mode = "TOR",
                     .adif_submode = "SITORB"},
};

const struct rtty_preset rtty_presets[RTTY_PRESETS] = {
    {MODE_RTTY, 5, 45.45, 1585, 1415, 1.5, false}, {MODE_ASCII, 8, 100, 1712.5, 1287.5, 2, false},
    {MODE_BELL103, 8, 300, 1270, 1070, 1, false},  {MODE_BELL103, 8, 300, 2225, 2025, 1, true},
    {MODE_BELL202, 8, 1200, 1200, 2200, 1, false}, {MODE_V21, 8, 300, 980, 1180, 1, false},
    {MODE_V21, 8, 300, 1650, 1850, 1, true},       {MODE_V23, 8, 1200, 1300, 2100, 1, false},
    {MODE_V23, 8, 600, 1300, 1700, 1, false},      {MODE_V23, 8, 75, 390, 450, 1, true},
    {MODE_TDD, 5, 45.45, 1400, 1800, 2, false},    {MODE_NAVTEX, 5, 100, 1585, 1415, 0, false},
};

const struct rtty_preset *rtty_preset_of(const struct mode *mode, bool answers)
{
    for (const struct rtty_preset *row = rtty_presets; row < rtty_presets + RTTY_PRESETS; row++)
        if (&rtty_modes[row->mode] == mode && row->answers == answers)
            return row;
    return NULL;
}
