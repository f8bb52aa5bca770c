/* WSPR: a call sign, a locator and a power, in 162 slow symbols on four close tones. */
#pragma once

#include "modes/sender.h"

enum { WSPR_SYMBOLS = 162, WSPR_TONES = 4, WSPR_SLOT_S = 120, WSPR_FILE_RATE_HZ = 12000 };
#define WSPR_SYMBOL_S (8192.0 / 12000)
#define WSPR_TONE_HZ (1 / WSPR_SYMBOL_S)
#define WSPR_START_S 1.0 /* into its slot */

struct wspr_settings {
    bool bare; /* no silence before the first signal or after the last */
};

extern const struct family wspr_family;

static inline const struct wspr_settings *wspr_sending(const struct sender_config *config)
{
    return (const void *)&config->own;
}

/* Each line of its text is one slot's message, as wspr_format() writes it. */
extern const struct sender_class wspr_sender;
