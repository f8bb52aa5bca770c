#include "station/sending_settings.h"

#include <math.h>

struct keying_times stored_keying_times(const struct config *settings)
{
    return (struct keying_times){config_number(settings, "ptt_lead") / 1000,
                                 config_number(settings, "ptt_tail") / 1000,
                                 config_number(settings, "ptt_timeout"), KEY_TIMEOUT_S};
}

double stored_stall_s(const struct config *settings)
{
    return *config_text(settings, "ptt_stall") ? config_number(settings, "ptt_stall") : PTT_STALL_S;
}

double stored_amplitude(const struct config *settings)
{
    return pow(10, config_number(settings, "level") / 20);
}
