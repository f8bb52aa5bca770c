/* Reads a NUE-PSK CONFIG.TXT: free text, and then lines of "N) label: value". */
#pragma once

#include "station/nue_lines.h"

struct nue_settings {
    bool present[NUE_LINE_COUNT];
    char values[NUE_LINE_COUNT][VALUE_SIZE]; /* checked, for each line's key */
    bool reverse;
};

/* `text` is changed. A failure that belongs to a line starts with its number in the file. */
bool nue_import(char *text, struct nue_settings *settings, struct failure *failure);
