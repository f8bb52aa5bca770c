/* What each key does. One table serves both the keyboard and the page that lists the keys. */
#pragma once

#include "console/front_panel.h"

struct binding {
    uint32_t key;
    int number;
    void (*act)(struct front_panel *panel, const struct binding *binding);
    const char *text;
    void (*operation)(struct console *console);
    struct {
        const char *name, *meaning;
    } help; /* empty if an earlier row speaks for this one too */
};

/* Ended by one with no action. */
extern const struct binding bindings[];

void take_key(struct front_panel *panel, struct key key);
