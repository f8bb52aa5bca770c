/* What the operator sees and touches: the panes, what covers them, and the keys. */
#pragma once

#include "console/console.h"
#include "console/display.h"
#include "console/prompt.h"

struct layout {
    struct area status, cursor, panorama, scope, copy, typeahead, stations, contact, bottom;
    struct area cover; /* all between the status line and the bottom line */
    struct area form;  /* over the tuning display if that has room, or else the cover */
    bool fits;
};

enum { LINE_FIELDS = 6 };

struct front_panel {
    struct console *console;
    struct layout layout;
    enum { SHOWING_PANES, SHOWING_KEYS, SHOWING_SETTINGS, SHOWING_CONTACT } showing;
    int first_key, next_key; /* on the page of keys, and on the next; 0 if that is the last */
    size_t chosen_setting;
    enum contact_field chosen_field;
    int field_columns[LINE_FIELDS];    /* where each starts, on the contact's line */
    char offered_call[SPOT_CALL_SIZE]; /* that waits on what is to become of the present contact */
    bool has_offered_form, is_form_offered; /* ever, for this contact; and until the next key */
    struct prompt prompt;
    int scrolled_lines;  /* of the copy, back from its end */
    size_t first_listed; /* at the top of the list of stations, or of messages */
    size_t chosen_line;  /* of the band's activity, from 1; or 0 */
    uint32_t last_key;
    size_t picked_at;   /* how far that key has got, if it picks; or 0 */
    size_t picked_from; /* the length of the copy when it began */
    bool quits;
};
