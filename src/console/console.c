#include "console/console.h"

#include "base/system.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static const double NOTICE_S = 6;

bool console_say(struct console *console, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(console->notice.text, sizeof console->notice.text, format, arguments);
    va_end(arguments);
    console->notice_is_error = false;
    console->notice_ends_s = monotonic_s() + NOTICE_S;
    return false;
}

bool console_complain(struct console *console, const struct failure *failure)
{
    console->notice = *failure;
    console->notice_is_error = true;
    console->notice_ends_s = INFINITY;
    return false;
}

static bool open_log(const struct console *console, struct log *log, bool has_banner,
                     struct failure *failure)
{
    enum date_order dates = DATES_YMD;
    while (strcmp(date_order_names[dates], config_text(console->settings, "log_dates")) != 0)
        dates++;
    return log_open(log, config_text(console->settings, "log"), dates, has_banner, failure);
}

bool console_start_recording(struct console *console, struct failure *failure)
{
    console->recording = open_log(console, &console->log, true, failure);
    return console->recording;
}

void console_record(struct console *console, bool on)
{
    struct failure failure;
    bool closed = !console->recording || log_close(&console->log, &failure);
    console->recording = false;
    if (!closed || (on && !console_start_recording(console, &failure)))
        console_complain(console, &failure);
    else
        console_say(console, "%s %.400s", on ? "recording in" : "stopped recording in",
                    console->log.path);
}

static void write_log(struct console *console, enum log_direction direction, const char *text,
                      size_t length)
{
    struct failure failure;
    if (console->recording && !log_text(&console->log, direction, text, length, &failure)) {
        console_record(console, false);
        console_complain(console, &failure);
    }
}

void console_show(struct console *console, enum origin origin, const char *text, size_t length)
{
    transcript_write(&console->copy, origin, text, length);
    if (origin != FROM_CONSOLE)
        write_log(console, origin == FROM_AIR ? LOG_RECEIVING : LOG_TRANSMITTING, text, length);
}

void console_note(struct console *console, const char *text)
{
    struct log own, *log = console->recording ? &console->log : &own;
    struct failure failure;
    if (log == &own && !open_log(console, log, false, &failure)) {
        console_complain(console, &failure);
        return;
    }
    log_break(log);
    bool written = log_text(log, LOG_INSERTING, text, strlen(text), &failure);
    if ((log != &own || log_close(log, &failure)) && written)
        console_say(console, "noted in %.400s", log->path);
    else
        console_complain(console, &failure);
}

void console_step_serial(struct console *console, int step)
{
    struct failure failure;
    char number[16];
    int before;
    if (!config_step_serial(step, &before, &failure) ||
        !format_text(number, sizeof number, "%d", MAX(before + step, 1)) ||
        !config_put(console->settings, "serial", number, &failure))
        console_complain(console, &failure);
}
