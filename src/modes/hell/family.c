#include "modes/hell/hell.h"

static const struct mode modes[] = {{.name = "hell", .family = &hell_family}};

const struct family hell_family = {
    .name = "hell",
    .title = "Hell",
    .encoder = "hellmod",
    .decoder = "helldemod",
    .modes = modes,
    .mode_count = COUNT_OF(modes),
    .sender = &hell_sender,
    .usual_freq_hz = 1500,
};
