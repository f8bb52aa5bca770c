/* What the operator sees and touches: the panes, what covers them, and the keys. */
#pragma once

#include "console/console.h"
#include "console/display.h"
#include "console/prompt.h"
#include "station/contact.h"
#include "station/tuning.h"

struct layout {
    struct area status, cursor, panorama, scope, copy, typeahead, stations, bottom;
    struct area cover; /* all between the status line and the bottom line */
    struct area form;  /* over the tuning display if that has room, or else the cover */
    bool fits;
};

/* Starts zeroed. */
struct contact_form {
    struct contact contact;
    bool is_typed[CONTACT_FIELDS];
    char theircall[VALUE_SIZE]; /* the console's, when it was last opened */
    enum contact_field chosen;
    struct tuning tuning; /* its dial is 0 until the radio has answered */
    bool asks_radio;
    double audio_hz;
    bool is_accepted; /* and waits only for the radio's answer */
};

struct front_panel {
    struct console *console;
    struct layout layout;
    enum { SHOWING_PANES, SHOWING_KEYS, SHOWING_SETTINGS, SHOWING_CONTACT } showing;
    int first_key, next_key; /* on the page of keys, and on the next; 0 if that is the last */
    size_t chosen_setting;
    struct contact_form form;
    struct prompt prompt;
    int scrolled_lines;   /* of the copy, back from its end */
    size_t first_station; /* at the top of the list */
    size_t picked_at;     /* the place in the copy of the call that the last key picked, or 0 */
    bool quits;
};
