/* The settings that there are, and the values that each may take. */
#pragma once

#include "base/failure.h"

enum { MACRO_COUNT = 7, LONGEST_VALUE = 1000, VALUE_SIZE = LONGEST_VALUE + 1 };

struct config_key {
    const char *name;
    enum {
        KEY_TEXT,
        KEY_MACRO,
        KEY_CALL,
        KEY_LOCATOR,
        KEY_MODE,
        KEY_PTT,
        KEY_NUMBER,
        KEY_INTEGER,
        KEY_POWER,
        KEY_SWITCH,
        KEY_CHOICE
    } kind;
    const char *usual; /* for a macro that is not set, and for any other value that is empty */
    double low, high;
    const char *const *choices;
};

enum { CONFIG_KEY_COUNT = 50 };
extern const struct config_key config_keys[CONFIG_KEY_COUNT];

/* In any case; NULL if there is none. */
const struct config_key *config_key_named(const char *name);

/* Writes the value in its standard form. A failure names the key and what is legal. */
bool check_value(const struct config_key *key, const char *value, char checked[VALUE_SIZE],
                 struct failure *failure);
