#include "modes/wspr/message.h"
#include "modes/wspr/wspr.h"

#include <string.h>

static const struct mode modes[] = {
    {"wspr", &wspr_family, .slot_s = WSPR_SLOT_S, .start_s = WSPR_START_S}};

static const struct own_option sender_options[] = {
    {"--bare", OWN_FLAG, offsetof(struct wspr_settings, bare),
     .help = "the 110.6 s of signal alone"},
    {0},
};

static bool usual_message(const char *locator, const char *power, char *text, size_t size,
                          struct failure *failure)
{
    format_text(text, size, "<MYCALL> %s %s", locator, power);
    return *power ||
           fail(failure,
                "WSPR needs --text 'CALL LOCATOR DBM', or the settings mycall, locator and power");
}

static size_t take_turn(char *text, size_t size, size_t turn, struct failure *failure)
{
    struct wspr_message messages[2];
    char message[WSPR_TEXT_SIZE];
    text[strcspn(text, "\n")] = '\0';
    size_t count = wspr_parse(text, messages, failure);
    if (count)
        format_text(text, size, "%s", wspr_format(&messages[turn % count], message));
    return count;
}

static const struct beacon_messages beacon = {
    .usual_every_s = 600, .usual = usual_message, .take_turn = take_turn};

const struct family wspr_family = {
    .name = "wspr",
    .title = "WSPR",
    .encoder = "wsprmod",
    .decoder = "wsprdemod",
    .modes = modes,
    .mode_count = COUNT_OF(modes),
    .sender = &wspr_sender,
    .usual_freq_hz = 1500,
    .sender_options = sender_options,
    .beacon = &beacon,
};
