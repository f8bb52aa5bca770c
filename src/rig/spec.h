/* How a radio is keyed or tuned, as the user writes it: "rts:/dev/ttyUSB0". */
#pragma once

#include "base/failure.h"

#include <limits.h>

#define RIG_SPEC_FORMS                                                                             \
    "vox, rts:DEVICE, dtr:DEVICE, rts-low:DEVICE, dtr-low:DEVICE, cm108:DEVICE, "                  \
    "hamlib:MODEL[@BAUD]:DEVICE or rigctld:HOST:PORT"

/* From keying to the audio, from the audio to unkeying, and the longest transmission. */
#define PTT_LEAD_MS 100
#define PTT_TAIL_MS 50
#define PTT_TIMEOUT_S 600
enum { PTT_LONGEST_DELAY_MS = 10000 };

struct rig_spec {
    enum rig_kind { RIG_VOX, RIG_RTS, RIG_DTR, RIG_CM108, RIG_HAMLIB, RIG_RIGCTLD } kind;
    bool keys_low;
    int model, baud;       /* for Hamlib; 0 for its own choice of baud */
    char device[PATH_MAX]; /* for rigctld, HOST:PORT */
};

bool rig_spec_parse(const char *text, struct rig_spec *spec, struct failure *failure);

/* A dial frequency, with MHz, kHz or Hz; or bare, in whichever of them puts it in a band. */
bool parse_dial(const char *text, double *dial_hz, struct failure *failure);

/* Says why a device would not open, and what to do. Always returns false. */
bool fail_to_open(const char *device, int error, struct failure *failure);
