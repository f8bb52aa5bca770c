#include "station/keys.h"

#include "base/system.h"
#include "base/unicode.h"
#include "modes/mode.h"
#include "modes/settings.h"
#include "modes/wspr/fields.h"
#include "rig/spec.h"
#include "station/log.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define AS_TEXT(number) #number
#define TEXT_OF(number) AS_TEXT(number)

enum { LONGEST_CALL = 15 };
static const char *const gains[] = {"x1", "x5", "x16", "x32", NULL};

const struct config_key config_keys[CONFIG_KEY_COUNT] = {
    {"mycall", KEY_CALL, .usual = ""},
    {"locator", KEY_LOCATOR, .usual = ""},
    {"power", KEY_POWER, "", 0, 60, NULL},
    {"serial", KEY_INTEGER, "1", 1, 99999, NULL},
    {"device", KEY_TEXT, .usual = "default"},
    {"output_device", KEY_TEXT, .usual = ""},
    {"channel", KEY_INTEGER, "", 1, 256, NULL},
    {"gain", KEY_NUMBER, "", 0, 100, NULL},
    {"level", KEY_NUMBER, "-6", -120, 0, NULL},
    {"ptt", KEY_PTT, .usual = "vox"},
    {"ptt_lead", KEY_NUMBER, TEXT_OF(PTT_LEAD_MS), 0, PTT_LONGEST_DELAY_MS, NULL},
    {"ptt_tail", KEY_NUMBER, TEXT_OF(PTT_TAIL_MS), 0, PTT_LONGEST_DELAY_MS, NULL},
    {"ptt_timeout", KEY_NUMBER, TEXT_OF(PTT_TIMEOUT_S), 0.1, 86400, NULL},
    {"ptt_stall", KEY_NUMBER, "", PTT_STALL_RANGE, NULL},
    {"rig", KEY_PTT, .usual = ""},
    {"mode", KEY_MODE, .usual = "bpsk31"},
    {"freq", KEY_NUMBER, "", 100, 3900, NULL},
    {"reverse", KEY_SWITCH, .usual = "off"},
    {"squelch", KEY_INTEGER, "", 0, 100, NULL},
    {"afc", KEY_SWITCH, .usual = "on"},
    {"cwid", KEY_SWITCH, .usual = "off"},
    {"beacon_every", KEY_NUMBER, "60", 1, 86400, NULL},
    {"log", KEY_TEXT, .usual = "REC.TXT"},
    {"log_dates", KEY_CHOICE, "ymd", .choices = date_order_names},
    {"cw_wpm", KEY_NUMBER, "20", CW_LEAST_WPM, CW_MOST_WPM, NULL},
    {"cw_char_gap", KEY_NUMBER, "", CW_CHARACTER_GAP_RANGE, NULL},
    {"cw_word_gap", KEY_NUMBER, "", CW_WORD_GAP_RANGE, NULL},
    {"cw_threshold", KEY_NUMBER, "", CW_THRESHOLD_RANGE, NULL},
    {"cw_bandwidth", KEY_NUMBER, "", CW_LEAST_BANDWIDTH_HZ, CW_MOST_BANDWIDTH_HZ, NULL},
    {"sidetone", KEY_SWITCH, .usual = "off"},
    {"sidetone_freq", KEY_NUMBER, "800", 100, 3900, NULL},
    {"sidetone_device", KEY_TEXT, .usual = "default"},
    {"macro1", KEY_MACRO, .usual = "<TXON>CQ CQ de <MYCALL> <MYCALL> pse k\n<TXOFF>"},
    {"macro2", KEY_MACRO, .usual = "<TXON><THEIRCALL> de <MYCALL> <MYCALL> kn\n<TXOFF>"},
    {"macro3", KEY_MACRO, .usual = ""},
    {"macro4", KEY_MACRO, .usual = ""},
    {"macro5", KEY_MACRO, .usual = ""},
    {"macro6", KEY_MACRO, .usual = ""},
    {"macro7", KEY_MACRO, .usual = ""},
    {"cw_macro1", KEY_MACRO, .usual = "<TXON>CQ CQ DE <MYCALL> <MYCALL> K<TXOFF>"},
    {"cw_macro2", KEY_MACRO, .usual = "<TXON><THEIRCALL> DE <MYCALL> <KN><TXOFF>"},
    {"cw_macro3", KEY_MACRO, .usual = ""},
    {"cw_macro4", KEY_MACRO, .usual = ""},
    {"cw_macro5", KEY_MACRO, .usual = ""},
    {"cw_macro6", KEY_MACRO, .usual = ""},
    {"cw_macro7", KEY_MACRO, .usual = ""},
    {"nue_pga", KEY_CHOICE, "x1", .choices = gains},
    {"nue_backlight", KEY_SWITCH, .usual = "on"},
    {"nue_rx_sidetone", KEY_SWITCH, .usual = "off"},
    {"nue_skew", KEY_INTEGER, "2", 2, 6, NULL},
};

const struct config_key *config_key_named(const char *name)
{
    for (size_t i = 0; i < CONFIG_KEY_COUNT; i++)
        if (strcasecmp(name, config_keys[i].name) == 0)
            return &config_keys[i];
    return NULL;
}

/* Each of these puts the value into its standard form, or says what is legal. */

static bool check_text(const char *value, bool lines, struct failure *legal)
{
    for (size_t left = strlen(value), length; left > 0; value += length, left -= length) {
        uint32_t character;
        length = utf8_decode(value, left, &character);
        if (!length ||
            (is_control(character) && !(lines && (character == '\n' || character == '\t'))))
            return fail(legal, "UTF-8 text with no control characters");
    }
    return true;
}

static bool check_word(const struct config_key *key, char *value, struct failure *legal)
{
    for (char *sign = value; *sign; sign++)
        *sign = *sign >= 'a' && *sign <= 'z' ? (char)(*sign - 'a' + 'A') : *sign;
    if (key->kind == KEY_LOCATOR)
        return wspr_is_locator(value) ||
               fail(legal, "four or six characters, such as FN42 or FN42AX");
    return (strlen(value) <= LONGEST_CALL &&
            !value[strspn(value, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/-")]) ||
           fail(legal, "up to %d letters, digits and strokes", LONGEST_CALL);
}

static bool check_number(const struct config_key *key, char *value, struct failure *legal)
{
    double number;
    bool whole = key->kind != KEY_NUMBER;
    if (!parse_number(value, &number) || number < key->low || number > key->high ||
        (whole && number != floor(number)))
        return fail(legal, "a %snumber from %g to %g", whole ? "whole " : "", key->low, key->high);
    return format_text(value, VALUE_SIZE, "%.10g", number);
}

static bool check_choice(const struct config_key *key, char *value, struct failure *legal)
{
    static const char *const switches[] = {"off",  "on", "no", "yes", "false",
                                           "true", "0",  "1",  NULL};
    const char *const *choices = key->kind == KEY_SWITCH ? switches : key->choices;
    fail(legal, "one of");
    for (size_t i = 0; choices[i]; i++) {
        if (strcasecmp(value, choices[i]) == 0)
            return format_text(value, VALUE_SIZE, "%s",
                               choices[key->kind == KEY_SWITCH ? i % 2 : i]);
        if (key->kind == KEY_CHOICE || i < 2)
            append_text(legal->text, sizeof legal->text, "%s %s", i ? "," : "", choices[i]);
    }
    return false;
}

static bool check_kind(const struct config_key *key, char *value, struct failure *legal)
{
    char list[MODE_LIST_SIZE];
    struct rig_spec spec;
    switch (key->kind) {
    case KEY_CALL:
    case KEY_LOCATOR:
        return check_word(key, value, legal);
    case KEY_MODE:
        return mode_named(value) ? format_text(value, VALUE_SIZE, "%s", mode_named(value)->name)
                                 : fail(legal, "one of %s", list_modes(ALL_FAMILIES, list));
    case KEY_PTT:
        return (rig_spec_parse(value, &spec, legal) && check_text(value, false, legal)) ||
               fail(legal, RIG_SPEC_FORMS);
    case KEY_NUMBER:
    case KEY_INTEGER:
        return check_number(key, value, legal);
    case KEY_POWER:
        return (check_number(key, value, legal) && wspr_is_power((int)strtol(value, NULL, 10))) ||
               fail(legal, "dBm from 0 to 60 that ends in 0, 3 or 7; 5 W is 37");
    case KEY_SWITCH:
    case KEY_CHOICE:
        return check_choice(key, value, legal);
    default:
        return check_text(value, key->kind == KEY_MACRO, legal);
    }
}

bool check_value(const struct config_key *key, const char *value, char checked[VALUE_SIZE],
                 struct failure *failure)
{
    struct failure legal;
    if (!format_text(checked, VALUE_SIZE, "%s", value))
        return fail(failure, "%s is too long; the limit is %d bytes", key->name, LONGEST_VALUE);
    return !*checked || check_kind(key, checked, &legal) ||
           fail(failure, "%s cannot be '%.60s'; give %.300s", key->name, value, legal.text);
}
