/* Morse code: one tone, keyed on and off. */
#pragma once

#include "modes/cw/settings.h"
#include "modes/receiver.h"
#include "modes/sender.h"

extern const struct family cw_family;
extern const struct sender_class cw_sender;
extern const struct receiver_class cw_receiver;

static inline const struct cw_settings *cw_sending(const struct sender_config *config)
{
    return (const void *)&config->own;
}

static inline const struct cw_settings *cw_receiving(const struct receiver_config *config)
{
    return receiver_settings_for(config, &cw_family);
}
