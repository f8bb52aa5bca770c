/* Macros: stored texts with tags such as <MYCALL>. What is in angle brackets and is no tag stays.
 */
#pragma once

#include "station/config.h"

/* What <TXON> and <TXOFF> become, if they are kept. No setting can hold these. */
enum { MACRO_TX_ON = '\002', MACRO_TX_OFF = '\003' };
enum { EXPANDED_SIZE = 4 * VALUE_SIZE };

struct macro_values {
    const char *mycall, *theircall; /* empty or NULL if not known */
    int serial, count;
    bool cuts_zeros, keeps_switches;
};

struct macro_values macro_values_from(const struct config *config, const struct family *family);

bool macro_expand(const char *text, const struct macro_values *values, char expanded[EXPANDED_SIZE],
                  struct failure *failure);
