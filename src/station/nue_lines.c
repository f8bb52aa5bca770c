#include "station/nue_lines.h"

#include <strings.h>

const struct nue_line nue_lines[NUE_LINE_COUNT] = {
    {"My Call", "mycall", NUE_PLAIN, ""},
    {"Log Fname", "log", NUE_PLAIN, ""},
    {"PGA (x1,x5,x16,x32)", "nue_pga", NUE_UNUSED, ""},
    {"Mode (BPSK,QPSK,QPSK/R,RTTY,CW)", "mode", NUE_MODE, ""},
    {"BackLight (ON,OFF)", "nue_backlight", NUE_UNUSED, ""},
    {"SQLCH (25, 50)", "squelch", NUE_PLAIN, "25"},
    {"AFC (ON,OFF)", "afc", NUE_PLAIN, ""},
    {"CWID (ON,OFF)", "cwid", NUE_PLAIN, ""},
    {"Macro 1", "macro1", NUE_MACRO, ""},
    {"Macro 2", "macro2", NUE_MACRO, ""},
    {"Macro 3", "macro3", NUE_MACRO, ""},
    {"Macro 4", "macro4", NUE_MACRO, ""},
    {"Macro 5", "macro5", NUE_MACRO, ""},
    {"Macro 6", "macro6", NUE_MACRO, ""},
    {"Macro 7", "macro7", NUE_MACRO, ""},
    {"CW TX WPM (5 - 99)", "cw_wpm", NUE_PLAIN, ""},
    {"CW Side Tone Frequency (10 => 400 Hz, 2 => 2000 Hz)", "sidetone_freq", NUE_TONE, ""},
    {"CW TX Side Tone (ON, OFF)", "sidetone", NUE_PLAIN, ""},
    {"CW RX Side Tone (ON, OFF)", "nue_rx_sidetone", NUE_UNUSED, ""},
    {"CW RX Inter-Char Tcw (2.0 - 4.0)", "cw_char_gap", NUE_PLAIN, "2.0"},
    {"CW RX Inter-Word Tcw (2.5 - 7.0)", "cw_word_gap", NUE_PLAIN, "5.0"},
    {"CW RX Max Skew Count (2 - 6)", "nue_skew", NUE_UNUSED, ""},
    {"CW Macro 1", "cw_macro1", NUE_CW_MACRO, ""},
    {"CW Macro 2", "cw_macro2", NUE_CW_MACRO, ""},
    {"CW Macro 3", "cw_macro3", NUE_CW_MACRO, ""},
    {"CW Macro 4", "cw_macro4", NUE_CW_MACRO, ""},
    {"CW Macro 5", "cw_macro5", NUE_CW_MACRO, ""},
    {"CW Macro 6", "cw_macro6", NUE_CW_MACRO, ""},
    {"CW Macro 7", "cw_macro7", NUE_CW_MACRO, ""},
};

bool is_nue_prosign(const char *letters)
{
    static const char known[] = "AL AR AS BK BT CL CQ CT HH IQ KN SK SN ";
    for (const char *prosign = known; *prosign; prosign += 3)
        if (strncasecmp(letters, prosign, 2) == 0)
            return true;
    return false;
}
