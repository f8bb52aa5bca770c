#include "modes/settings.h"

const char *const baudot_alphabet_names[] = {[BAUDOT_US] = "us", [BAUDOT_ITA2] = "ita2", NULL};
