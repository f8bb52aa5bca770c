#include "rig/radio.h"

#include <ctype.h>
#include <errno.h>
#include <hamlib/rig.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A radio that does not answer must be found out soon, above all while it is keyed. */
static const char TIMEOUT_MS[] = "400", NETWORK_TIMEOUT_MS[] = "1500", RETRIES[] = "1";

struct radio {
    RIG *rig;
    char device[PATH_MAX];
};

static bool check(const struct radio *radio, int result, const char *action,
                  struct failure *failure)
{
    const char *reason = result == -RIG_ETIMEOUT ? "no answer; check its power, model and baud rate"
                         : result == -RIG_EIO    ? "there is no connection"
                         : result == -RIG_ENAVAIL || result == -RIG_ENIMPL
                             ? "this model cannot do that by CAT"
                             : rigerror2(result);
    return result == RIG_OK || fail(failure, "cannot %s the radio on %.200s: %.*s", action,
                                    radio->device, (int)strcspn(reason, "\n"), reason);
}

static int configure(RIG *rig, const char *name, const char *value)
{
    return rig_set_conf(rig, rig_token_lookup(rig, name), value);
}

static bool start(struct radio *radio, const struct rig_spec *spec, struct failure *failure)
{
    bool network = spec->kind == RIG_RIGCTLD;
    char baud[16];
    rig_set_debug(RIG_DEBUG_NONE);
    radio->rig = rig_init(network ? RIG_MODEL_NETRIGCTL : (rig_model_t)spec->model);
    if (!radio->rig)
        return fail(failure, "Hamlib has no model %d; rigctl --list shows them", spec->model);
    bool serial = radio->rig->caps->port_type == RIG_PORT_SERIAL;
    if (serial && access(spec->device, R_OK | W_OK) != 0)
        return fail_to_open(spec->device, errno, failure);
    int result = configure(radio->rig, "rig_pathname", spec->device);
    if (result == RIG_OK && serial && spec->baud &&
        format_text(baud, sizeof baud, "%d", spec->baud))
        result = configure(radio->rig, "serial_speed", baud);
    if (radio->rig->caps->ptt_type == RIG_PTT_NONE)
        configure(radio->rig, "ptt_type", "RIG");
    configure(radio->rig, "timeout", network ? NETWORK_TIMEOUT_MS : TIMEOUT_MS);
    configure(radio->rig, "retry", RETRIES);
    configure(radio->rig, "cache_timeout", "0");
    return check(radio, result == RIG_OK ? rig_open(radio->rig) : result, "reach", failure);
}

struct radio *radio_open(const struct rig_spec *spec, struct failure *failure)
{
    struct radio *radio = allocate(1, sizeof *radio, failure);
    if (!radio)
        return NULL;
    memcpy(radio->device, spec->device, sizeof radio->device);
    if (start(radio, spec, failure))
        return radio;
    radio_close(radio);
    return NULL;
}

void radio_close(struct radio *radio)
{
    if (radio && radio->rig)
        rig_cleanup(radio->rig);
    free(radio);
}

int radio_descriptor(const struct radio *radio)
{
    return radio->rig->state.rigport.fd;
}

bool radio_key(struct radio *radio, bool down, struct failure *failure)
{
    return check(radio, rig_set_ptt(radio->rig, RIG_VFO_CURR, down ? RIG_PTT_ON : RIG_PTT_OFF),
                 down ? "key" : "unkey", failure);
}

bool radio_dial(struct radio *radio, double *dial_hz, struct failure *failure)
{
    return check(radio, rig_get_freq(radio->rig, RIG_VFO_CURR, dial_hz), "read the dial of",
                 failure);
}

bool radio_set_dial(struct radio *radio, double dial_hz, struct failure *failure)
{
    return check(radio, rig_set_freq(radio->rig, RIG_VFO_CURR, dial_hz), "tune", failure);
}

bool radio_mode(struct radio *radio, const char **mode, struct failure *failure)
{
    rmode_t code = RIG_MODE_NONE;
    pbwidth_t width;
    int result = rig_get_mode(radio->rig, RIG_VFO_CURR, &code, &width);
    *mode = rig_strrmode(code);
    return check(radio, result, "read the mode of", failure);
}

bool radio_set_mode(struct radio *radio, const char *mode, struct failure *failure)
{
    char name[16];
    format_text(name, sizeof name, "%s", mode);
    for (char *letter = name; *letter; letter++)
        *letter = (char)toupper((uint8_t)*letter);
    rmode_t code = rig_parse_mode(name);
    if (code == RIG_MODE_NONE)
        return fail(
            failure,
            "a radio has no mode '%.100s'; give USB, LSB, CW, PKTUSB, PKTLSB, RTTY, AM or FM",
            mode);
    return check(radio, rig_set_mode(radio->rig, RIG_VFO_CURR, code, RIG_PASSBAND_NOCHANGE),
                 "set the mode of", failure);
}
