#include "modes/psk/psk.h"

#define BINARY(rate, rate_baud)                                                                    \
    {                                                                                              \
        "bpsk" #rate, &psk_family, "psk" #rate, .baud = (rate_baud), .adif_submode = "PSK" #rate   \
    }
#define QUADRATURE(rate, rate_baud)                                                                \
    {                                                                                              \
        "qpsk" #rate, &psk_family, .baud = (rate_baud), .quadrature = true, .has_sense = true,     \
                                   .adif_submode = "QPSK" #rate                                    \
    }
#define AT(member) offsetof(struct psk_settings, member)

static const struct mode modes[] = {
    BINARY(31, 31.25),    BINARY(63, 62.5),      BINARY(125, 125),     BINARY(250, 250),
    BINARY(500, 500),     QUADRATURE(31, 31.25), QUADRATURE(63, 62.5), QUADRATURE(125, 125),
    QUADRATURE(250, 250), QUADRATURE(500, 500),
};

static const struct own_option sender_options[] = {
    {"--reverse", OWN_SENSE, .help = "turn QPSK the other way, as for LSB"},
    {"--preamble SYMBOLS", OWN_INTEGER, AT(preamble), 0, 1000000,
     .help = "idle before the text (one second's worth)"},
    {"--postamble SYMBOLS", OWN_INTEGER, AT(postamble), 0, 1000000,
     .help = "carrier after it (one second's worth)"},
    {0},
};

static const struct own_option receiver_options[] = {
    {"--reverse", OWN_SENSE, .help = "QPSK turns the other way, as on LSB"},
    {0},
};

static void set_defaults(void *settings)
{
    *(struct psk_settings *)settings = (struct psk_settings){.preamble = -1, .postamble = -1};
}

const struct family psk_family = {
    .name = "psk",
    .title = "PSK",
    .encoder = "pskmod",
    .decoder = "pskdemod",
    .modes = modes,
    .mode_count = COUNT_OF(modes),
    .modes_in_brief = "bpsk31 to 500, qpsk31 to 500",
    .sender_modes_help = "bpsk31 (default), 63, 125, 250, 500; qpsk31 to 500",
    .receiver_modes_help = "bpsk31, 63, 125, 250 or 500; qpsk31 to qpsk500",
    .sender = &psk_sender,
    .usual_freq_hz = 1500,
    .set_defaults = set_defaults,
    .sender_options = sender_options,
    .receiver_options = receiver_options,
    .is_keyboard = true,
    .is_linear = true,
    .has_backspace = true,
};
