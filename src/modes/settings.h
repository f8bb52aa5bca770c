/* The settings that belong to one family. To a receiver, zero means "work it out". */
#pragma once

#include "base/common.h"

struct psk_settings {
    int preamble, postamble; /* symbols; negative for the usual second of each */
};

struct rtty_settings {
    double baud, shift_hz, stop_bits;
    int alphabet; /* enum baudot_alphabet */
    int unshift;  /* on space, when receiving: enum rtty_unshift */
};
enum { RTTY_LEAST_BAUD = 20, RTTY_MOST_BAUD = 300 };
enum { RTTY_LEAST_SHIFT_HZ = 20, RTTY_USUAL_SHIFT_HZ = 170, RTTY_MOST_SHIFT_HZ = 1000 };
enum baudot_alphabet { BAUDOT_US, BAUDOT_ITA2 };
extern const char *const baudot_alphabet_names[]; /* ended by NULL */
enum rtty_unshift { UNSHIFT_BY_RATE, UNSHIFT_ALWAYS, UNSHIFT_NEVER };

struct wspr_settings {
    bool bare; /* no silence before the first signal or after the last */
};

struct cw_settings {
    double wpm;
    double farnsworth_wpm, weight_percent;    /* sending */
    double bandwidth_hz, threshold_percent;   /* receiving */
    double character_gap_dots, word_gap_dots; /* receiving: the shortest of each */
    bool no_prosigns;                         /* receiving */
    int alphabet;                             /* enum morse_alphabet */
};
enum morse_alphabet { MORSE_LATIN, MORSE_CYRILLIC, MORSE_GREEK };
extern const char *const morse_alphabet_names[]; /* ended by NULL */
enum {
    CW_LEAST_WPM = 5,
    CW_MOST_WPM = 99,
    CW_LEAST_BANDWIDTH_HZ = 20,
    CW_MOST_BANDWIDTH_HZ = 1000
};
/* The lowest and the highest of each, for an option and for a stored setting alike. */
#define CW_CHARACTER_GAP_RANGE 1.6, 6
#define CW_WORD_GAP_RANGE 2.5, 100
#define CW_THRESHOLD_RANGE 1, 99
#define CW_DOT_S_AT_1_WPM 1.2 /* PARIS and its gap are 50 dots long */
