/* How a radio is keyed or tuned, as the user writes it: "rts:/dev/ttyUSB0". */
#pragma once

#include "base/failure.h"

#include <limits.h>

#define RIG_SPEC_FORMS                                                                             \
    "vox, rts:DEVICE, dtr:DEVICE, rts-low:DEVICE, dtr-low:DEVICE, cm108:[PIN:]DEVICE, "            \
    "gpio:LINE:DEVICE, gpio-low:LINE:DEVICE, hamlib:MODEL[@BAUD][,NAME=VALUE]...:DEVICE, "         \
    "rigctld:HOST:PORT or flrig:HOST:PORT"

#define KEY_LINE_FORMS "rts:DEVICE, dtr:DEVICE or gpio:LINE:DEVICE, each also as rts-low: and so on"

/* From keying to the audio, from the audio to unkeying, the longest transmission, and the longest
 * halt in its audio. */
#define PTT_LEAD_MS 100
#define PTT_TAIL_MS 50
#define PTT_TIMEOUT_S 600
#define PTT_STALL_S 0.8
#define PTT_STALL_RANGE 0.1, 60
/* A player that takes no audio is not stalled until it has had this long to start. An idle
 * PulseAudio sink sleeps for up to 2 s before it looks at a new stream. */
#define PTT_START_S 2.5
/* The longest that a Morse key stays down. A heavy dash at 5 WPM takes a second. */
#define KEY_TIMEOUT_S 5
enum { PTT_LONGEST_DELAY_MS = 10000, MOST_RIG_SETTINGS = 16 };

struct rig_setting {
    char name[32], value[32];
};

struct rig_spec {
    enum rig_kind {
        RIG_VOX,
        RIG_RTS,
        RIG_DTR,
        RIG_CM108,
        RIG_GPIO,
        RIG_HAMLIB,
        RIG_RIGCTLD,
        RIG_FLRIG
    } kind;
    bool keys_low;
    int pin;         /* a CM108's, from 1; or a GPIO chip's line, from 0 */
    int model, baud; /* for Hamlib; 0 for its own choice of baud */
    enum rig_input { INPUT_BY_MODE, INPUT_MIC, INPUT_DATA } input; /* the setting "ptt" */
    struct rig_setting settings[MOST_RIG_SETTINGS];                /* the others, for Hamlib */
    size_t setting_count;
    char device[PATH_MAX]; /* for a server, HOST:PORT */
};

/* What one program wants of a device. */
struct device_use {
    struct rig_spec spec;
    enum device_purpose { FOR_PTT, FOR_MORSE, FOR_DIAL } purpose;
    /* For CAT: the lines of the same port that key the radio, and so must stay idle. */
    int keying_lines;
    bool keys_low;
};

bool rig_spec_parse(const char *text, struct rig_spec *spec, struct failure *failure);

/* Whether it can tune the radio too. */
bool rig_spec_is_cat(const struct rig_spec *spec);

/* Whether it keys by RTS or DTR. */
bool rig_spec_is_serial(const struct rig_spec *spec);

/* TIOCM_RTS, TIOCM_DTR, or 0. */
int rig_spec_line(const struct rig_spec *spec);

/* A SPEC that can carry Morse: a serial line or a GPIO line. */
bool key_line_parse(const char *text, struct rig_spec *spec, struct failure *failure);

/* A dial frequency, with MHz, kHz or Hz; or bare, in whichever of them puts it in a band. */
bool parse_dial(const char *text, double *dial_hz, struct failure *failure);

/* Says why a device would not open, and what to do. Always returns false. */
bool fail_to_open(const char *device, int error, struct failure *failure);
