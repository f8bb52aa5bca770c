#include "modes/slots/tx.h"
#include "modes/wspr/wspr.h"

const struct mode wspr_mode = {"wspr", &wspr_family, .slots = &wspr_slots};

static bool usual_message(const char *locator, const char *power, char *text, size_t size,
                          struct failure *failure)
{
    format_text(text, size, "<MYCALL> %s %s", locator, power);
    return *power ||
           fail(failure,
                "WSPR needs --text 'CALL LOCATOR DBM', or the settings mycall, locator and power");
}

static const char *const hopping_bands[] = {"160m", "80m", "60m", "40m", "30m", "20m",
                                            "17m",  "15m", "12m", "10m", NULL};

static const struct beacon_messages beacon = {
    .usual_every_s = 600, .window_hz = 200, .hopping_bands = hopping_bands, .usual = usual_message};

const struct family wspr_family = {
    .name = "wspr",
    .title = "WSPR",
    .encoder = "wsprmod",
    .decoder = "wsprdemod",
    .modes = &wspr_mode,
    .mode_count = 1,
    .sender = &slot_sender,
    .usual_freq_hz = 1500,
    .sender_options = slot_sender_options,
    .beacon = &beacon,
};
