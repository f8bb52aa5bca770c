/* What a scanner tells its owner. Each signal is announced, gives any amount of text, and is lost.
 * One that is for the eye gives pieces of picture instead, and these may come before it has an id.
 */
#pragma once

#include "modes/receiver.h"
#include "modes/slots/decoder.h"

struct scan_event {
    enum { EVENT_SIGNAL, EVENT_TEXT, EVENT_LOST, EVENT_PICTURE, EVENT_MESSAGE } kind;
    int id;
    double time_s; /* into the input */
    struct signal_report report;
    const char *text; /* safe UTF-8, unless raw text was asked for; not terminated */
    size_t length;
    const float complex *baseband; /* of a picture */
    size_t samples;
    const struct message *message; /* whose text has been given already */
    const struct spot *spot;       /* if the signal is one message of a slot mode */
};

struct event_sink {
    void (*take)(void *context, const struct scan_event *event);
    void *context;
};
