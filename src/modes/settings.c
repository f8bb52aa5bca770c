#include "modes/settings.h"

const char *const baudot_alphabet_names[] = {[BAUDOT_US] = "us", [BAUDOT_ITA2] = "ita2", NULL};
const char *const morse_alphabet_names[] = {
    [MORSE_LATIN] = "latin", [MORSE_CYRILLIC] = "cyrillic", [MORSE_GREEK] = "greek", NULL};
