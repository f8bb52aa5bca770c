/* Makes one contact on the air, prints its messages, and logs it. */
#pragma once

#include "operating/qso.h"

struct qso_plan {
    const struct config *settings;
    const struct mode *mode;
    struct wiring wiring;
    const char *output_device;
    char call[SPOT_CALL_SIZE];    /* empty to call CQ */
    char cq_text[SLOT_TEXT_SIZE]; /* which is then this */
    int parity;
    double freq_hz; /* 0 for a clear one */
    double wait_s;  /* for that station to be free */
    bool prints_json;
};

/* Returns the exit status. */
int make_contact(const struct qso_plan *plan);
