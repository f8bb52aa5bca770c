/* RTTY's own settings. To a receiver, zero means "work it out". */
#pragma once

#include "modes/settings.h"

struct rtty_settings {
    double baud, shift_hz, stop_bits;
    int alphabet;             /* enum baudot_alphabet */
    int unshift;              /* on space, when receiving: enum rtty_unshift */
    double mark_hz, space_hz; /* as given, in place of a frequency, a shift and a polarity */
};
FITS_OWN_DATA(struct rtty_settings);

enum { RTTY_LEAST_BAUD = 20, RTTY_MOST_BAUD = 300 };
enum { RTTY_LEAST_SHIFT_HZ = 20, RTTY_USUAL_SHIFT_HZ = 170, RTTY_MOST_SHIFT_HZ = 1000 };
enum baudot_alphabet { BAUDOT_US, BAUDOT_ITA2 };
enum rtty_unshift { UNSHIFT_BY_RATE, UNSHIFT_ALWAYS, UNSHIFT_NEVER };
