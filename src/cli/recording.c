#include "cli/recording.h"

#include "cli/audio_options.h"
#include "cli/messages.h"

static const char *path;
static int dates;
static struct log station_log;
static bool recording;

void add_log_options(struct options *options)
{
    option_text(options, "--log FILE", &path, NULL);
    option_choice(options, "--log-dates ORDER", &dates, date_order_names, NULL);
}

void start_recording(const struct options *options)
{
    struct failure failure;
    refuse_to_overwrite_input(options, path);
    recording = path != NULL;
    if (recording && !log_open(&station_log, path, (enum date_order)dates, true, &failure))
        die("%s", failure.text);
}

void record(enum log_direction direction, const char *text, size_t length)
{
    struct failure failure;
    if (recording && !log_text(&station_log, direction, text, length, &failure))
        die("%s", failure.text);
}

void break_recording(void)
{
    log_break(&station_log);
}

void stop_recording(void)
{
    struct failure failure;
    if (recording && !log_close(&station_log, &failure))
        die("%s", failure.text);
    recording = false;
}
