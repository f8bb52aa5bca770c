#include "cmd/libexec/beacon/listening.h"

#include "base/dial.h"
#include "cli/messages.h"

#include <string.h>

enum { LINE_SIZE = 32 };

static int standard_dial_hz(const struct mode *mode, const char *band)
{
    int found_hz = 0;
    for (const int *dial_hz = mode->slots->dials_hz; *dial_hz; dial_hz++) {
        if (!is_in_band(*dial_hz, band))
            continue;
        if (found_hz)
            die_of_usage("%s has two dials for %s, %.4f and %.4f MHz; name yours in a schedule, "
                         "and give --hop",
                         band, mode->family->title, found_hz / 1e6, *dial_hz / 1e6);
        found_hz = *dial_hz;
    }
    if (!found_hz)
        die_of_usage("%s has no dial on a band '%s'; give bands such as 80m,40m,20m",
                     mode->family->title, band);
    return found_hz;
}

char *schedule_of_bands(const struct mode *mode, const char *bands)
{
    /* With room for one line too many, which the schedule's reader refuses. */
    char text[(MOST_STEPS + 1) * LINE_SIZE] = "", band[LINE_SIZE];
    if (!mode->family->beacon)
        die_of_usage("--bands is for a mode with standard dials for beacons, and %s has none",
                     mode->name);
    do {
        size_t length = strcspn(bands += strspn(bands, " "), ", ");
        format_text(band, sizeof band, "%.*s", (int)length, bands);
        append_text(text, sizeof text, "%s %dHz\n", mode->name, standard_dial_hz(mode, band));
        bands += length;
    } while (*bands++);
    return memcpy(allocate_or_die(sizeof text, 1), text, sizeof text);
}

bool schedule_listens(const struct schedule *schedule)
{
    for (size_t i = 0; i < schedule->count; i++)
        if (schedule->steps[i].kind == STEP_LISTEN)
            return true;
    return false;
}

static const char *heard_modes(const struct schedule *schedule)
{
    const struct mode *only = NULL;
    bool listens = schedule_listens(schedule);
    for (size_t i = 0; i < schedule->count; i++) {
        const struct schedule_step *step = &schedule->steps[i];
        const struct mode *mode = listens ? step->heard_mode : step->mode;
        if (mode && only && mode != only)
            return "all";
        only = mode ? mode : only;
    }
    return only ? only->name : "all";
}

void add_listener(struct words *words, const struct station_command *command,
                  const struct schedule *schedule)
{
    static const char *const passed[] = {"device", "channel", "gain",   "ptt",     "rig",  "dial",
                                         "lsb",    "log",     "report", "verbose", "json", "quiet"};
    for (size_t i = 0; i < schedule->count; i++)
        if (schedule->steps[i].dial_hz > 0 && command_option(command, "dial"))
            die_of_usage("--dial is for a radio that stays where it is, and this one is retuned");
    add_word(words, "hampipe");
    add_word(words, "rx");
    add_option(words, "-m", heard_modes(schedule));
    for (size_t i = 0; i < COUNT_OF(passed); i++)
        if (command_option(command, passed[i]))
            add_choices(words, command, passed[i]);
}
