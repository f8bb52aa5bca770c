/* The sender of every slot mode. Each line of its text fills a slot, or two if the mode needs them.
 * A line that the mode cannot carry is left out, so check it first with the format's `split`. */
#pragma once

#include "modes/sender.h"

struct slot_settings {
    bool bare; /* no silence before the first signal or after the last */
};

static inline const struct slot_settings *slot_sending(const struct sender_config *config)
{
    return (const void *)&config->own;
}

extern const struct sender_class slot_sender;
extern const struct own_option slot_sender_options[];
