/* Where the station is on the air, by its radio's word or by the settings. */
#pragma once

#include "base/dial.h"
#include "rig/radio.h"
#include "station/config.h"

struct tuning {
    struct dial dial;
    /* Only then does a signal lie at its audio frequency from the dial. In a radio's other modes
     * the dial shows the signal that is tuned in. */
    bool is_sideband;
    char radio_mode[16];
    char doubt[DOUBT_SIZE]; /* why the dial may be wrong, or empty */
};

/* What the radio must be asked for one. */
#define TUNING_REQUEST ((struct dial_request){.reads_dial = true, .reads_mode = true})

struct tuning tuning_of_reading(const struct dial_reading *reading);

/* From `dial` and `sideband`. */
struct tuning tuning_in_settings(const struct config *settings);

/* The radio frequency of the signal that is being worked; NAN if the dial is not known. */
double tuning_signal_hz(const struct tuning *tuning, double audio_hz);

/* The SPEC of what may control the radio: `rig` or `ptt` where an option gave one, or a setting. */
const char *rig_spec_text(const struct config *settings, const char *rig, const char *ptt);
