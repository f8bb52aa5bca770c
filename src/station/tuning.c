#include "station/tuning.h"

#include "rig/spec.h"

#include <string.h>

/* The mode is Hamlib's name for it, in any case. */
static struct tuning tuning_of(double dial_hz, const char *radio_mode)
{
    bool is_lower = strcasestr(radio_mode, "LSB");
    struct tuning tuning = {{dial_hz, is_lower},
                            .is_sideband = is_lower || strcasestr(radio_mode, "USB")};
    format_text(tuning.radio_mode, sizeof tuning.radio_mode, "%s", radio_mode);
    return tuning;
}

struct tuning tuning_of_reading(const struct dial_reading *reading)
{
    struct tuning tuning = tuning_of(reading->dial_hz, reading->mode);
    memcpy(tuning.doubt, reading->doubt, sizeof tuning.doubt);
    return tuning;
}

struct tuning tuning_in_settings(const struct config *settings)
{
    double dial_hz;
    bool is_set = parse_dial(config_text(settings, "dial"), &dial_hz, &(struct failure){0});
    return tuning_of(is_set ? dial_hz : 0, config_text(settings, "sideband"));
}

double tuning_signal_hz(const struct tuning *tuning, double audio_hz)
{
    return radio_hz(tuning->dial, tuning->is_sideband ? audio_hz : 0);
}

const char *rig_spec_text(const struct config *settings, const char *rig, const char *ptt)
{
    struct rig_spec spec;
    if (rig)
        return rig;
    if (ptt && rig_spec_parse(ptt, &spec, &(struct failure){0}) && rig_spec_is_cat(&spec))
        return ptt;
    if (*config_text(settings, "rig"))
        return config_text(settings, "rig");
    return ptt ? ptt : config_text(settings, "ptt");
}
