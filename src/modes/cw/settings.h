/* CW's own settings. To a receiver, zero means "work it out". */
#pragma once

#include "modes/settings.h"

struct cw_settings {
    double wpm;
    double farnsworth_wpm, weight_percent; /* sending */
    double shift_hz; /* sending: of the key-up tone below the other; 0 for none */
    double bandwidth_hz, threshold_percent;   /* receiving */
    double character_gap_dots, word_gap_dots; /* receiving: the shortest of each */
    bool no_prosigns;                         /* receiving */
    int alphabet;                             /* enum morse_alphabet */
};
FITS_OWN_DATA(struct cw_settings);

enum morse_alphabet { MORSE_LATIN, MORSE_CYRILLIC, MORSE_GREEK };
enum { CW_LEAST_WPM = 5, CW_MOST_WPM = 99 };
enum { CW_LEAST_BANDWIDTH_HZ = 20, CW_MOST_BANDWIDTH_HZ = 1000, CW_MOST_SHIFT_HZ = 2000 };
#define CW_DOT_S_AT_1_WPM 1.2 /* PARIS and its gap are 50 dots long */
