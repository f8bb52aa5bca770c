/* What a scanner tells its owner. Each signal is announced, gives any amount of text, and is lost.
 */
#pragma once

#include "modes/receiver.h"

struct scan_event {
    enum { EVENT_SIGNAL, EVENT_TEXT, EVENT_LOST } kind;
    int id;
    double time_s; /* into the input */
    struct signal_report report;
    const char *text; /* safe UTF-8, unless raw text was asked for; not terminated */
    size_t length;
};

struct event_sink {
    void (*take)(void *context, const struct scan_event *event);
    void *context;
};
