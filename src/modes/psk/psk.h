/* BPSK and QPSK at 31 to 500 baud. */
#pragma once

#include "modes/receiver.h"
#include "modes/sender.h"

enum { PSK_MOST_BAUD = 500 };

struct psk_settings {
    int preamble, postamble; /* symbols; negative for the usual second of each */
};
FITS_OWN_DATA(struct psk_settings);

extern const struct family psk_family;
extern const struct sender_class psk_sender;
extern const struct receiver_class psk_receiver;

static inline const struct psk_settings *psk_sending(const struct sender_config *config)
{
    return (const void *)&config->own;
}
