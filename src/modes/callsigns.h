/* Call signs, known by their shape alone. Words are in upper case. */
#pragma once

#include "base/common.h"

enum { CALL_SIZE = 16 };

bool is_call_sign(const char *word);

/* Whether they differ only in what is added with strokes or hyphens: PJ4/K1ABC and K1ABC/P. */
bool is_same_station(const char *one, const char *other);

/* Whether one could be a bad copy of the other: a part of it, or two characters off. */
bool calls_look_alike(const char *one, const char *other);
