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

/* One message's signal, made a piece at a time. A sender that is late leaves out the start, so that
 * the rest is on time. */
struct slot_signal {
    const struct slot_format *format;
    uint8_t symbols[MOST_SLOT_SYMBOLS];
    double from_s,
        at_s; /* into the signal: where it is first heard, and how far it has been sent */
};

/* `late_s` may be negative. Returns false if the mode cannot carry the message. */
bool slot_signal_start(struct slot_signal *signal, const struct slot_format *format,
                       const char *message, double late_s);

/* Returns whether there is more. */
bool slot_signal_send(struct slot_signal *signal, struct exciter *exciter, double longest_s);

extern const struct sender_class slot_sender;
extern const struct own_option slot_sender_options[];
