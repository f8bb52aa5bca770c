#include "console/status_line.h"

#include "base/system.h"
#include "base/utc.h"
#include "console/dial.h"

#include <string.h>

enum { STATUS_SIZE = 200, DATED_FROM_COLUMNS = 100 };

static void append_figure(char text[STATUS_SIZE], const char *before, double value,
                          const char *after)
{
    if (isfinite(value))
        append_text(text, STATUS_SIZE, "  %s%.0f%s", before, round(value) + 0.0, after);
}

static void append_signal(const struct console *console, char text[STATUS_SIZE])
{
    const struct mode *mode = console_mode(console);
    const struct signal_status *signal = tuner_signal(&console->tuner);
    struct signal_report report = signal ? signal->report : blank_report(mode, 0);
    bool reversed = report.sense == SENSE_UNKNOWN ? config_is_on(console->settings, "reverse")
                                                  : report.sense == SENSE_REVERSE;
    append_text(text, STATUS_SIZE, "  %s%s %.0f Hz", mode->name,
                reversed && mode->has_sense ? " rev" : "", console_freq_hz(console));
    if (console->qso)
        return;
    append_figure(text, "SNR ", report.snr_db, "");
    append_figure(text, "IMD ", report.imd_db, "");
    union own_data own = dial_settings(console);
    if (mode->family->append_status)
        mode->family->append_status(&own, signal ? &report : NULL, text, STATUS_SIZE);
}

static void append_slot(const struct slot_format *format, char text[STATUS_SIZE])
{
    double now_s = utc_now_s();
    append_text(text, STATUS_SIZE, "  %s, %2.0f s left",
                (int64_t)(now_s / format->period_s) % 2 ? " odd" : "even",
                ceil(format->period_s - fmod(now_s, format->period_s)));
}

/* In MHz, to the kHz or as much finer as it takes. */
static void append_dial(const struct console *console, char text[STATUS_SIZE])
{
    double dial_hz = round(console->radio.tuning.dial.hz);
    int decimals = 6;
    while (decimals > 3 && fmod(dial_hz, pow(10, 7 - decimals)) == 0)
        decimals--;
    if (dial_hz > 0)
        append_text(text, STATUS_SIZE, "  %.*f", decimals, dial_hz / 1e6);
}

void draw_status_line(const struct console *console, struct area area)
{
    char text[STATUS_SIZE], flags[STATUS_SIZE], time[UTC_TEXT_SIZE];
    bool on_air = console_is_on_air(console);
    for (int column = 0; column < area.columns; column++)
        draw_character(area, column, 0, BAR, ' ');
    int column = draw_text(area, 0, 0, on_air ? ALARM : BAR,
                           !on_air                       ? " RX  "
                           : console_sends_tone(console) ? " TUNE"
                                                         : " TX  ");
    format_text(text, sizeof text, " %sZ",
                utc_format(utc_now_s(),
                           area.columns < DATED_FROM_COLUMNS ? UTC_TIME : UTC_DATE_AND_TIME, time));
    if (console->qso)
        append_slot(console->qso->config.mode->slots, text);
    append_dial(console, text);
    append_signal(console, text);
    if (console->meter.clipping_s > 0)
        append_text(text, sizeof text, "  CLIPPING");
    else
        append_figure(text, "in ", level_meter_peak_dbfs(&console->meter), " dB");
    column = draw_text(area, column, 0, BAR, text);
    format_text(flags, sizeof flags, "%s%s%s%s",
                console->qso || !config_is_on(console->settings, "afc") ? ""
                : console->dial.has_called_cq                           ? " RUN"
                                                                        : " AFC",
                !console->qso && config_is_on(console->settings, "cwid") ? " ID" : "",
                console->beacon.on ? " BCN" : "", console->recording ? " REC" : "");
    draw_text(
        area,
        MIN(area.columns - (int)strlen(flags), MAX(column, area.columns - 1 - (int)strlen(flags))),
        0, BAR, flags);
}

static const char *hint(const struct front_panel *panel)
{
    if (panel->showing == SHOWING_CONTACT && panel->is_form_offered)
        return "Enter logs it  Up, Down correct it  Other keys go on, and it is logged later";
    if (panel->showing == SHOWING_CONTACT && !panel->prompt.open)
        return "Enter logs it  Tab, Up, Down choose  Typing changes  Ctrl-X goes back";
    if (panel->prompt.open)
        return panel->prompt.takes_lines
                   ? "Enter keeps  Esc cancels  Ctrl-J new line  Ctrl-S <TXON>  Ctrl-Q <TXOFF>"
                   : NULL;
    if (panel->showing == SHOWING_KEYS)
        return panel->next_key ? "Any key shows more  Esc goes back"
                               : "Any key goes back. Alt-1 to Alt-0 do what F1 to F10 do.";
    if (panel->showing == SHOWING_SETTINGS)
        return "Up, Down choose  Enter changes  Delete clears  Ctrl-W saves  Esc goes back";
    if (panel->console->qso)
        return qso_is_busy(panel->console->qso)
                   ? "Ctrl-G all keys  F1 to F6 choose a message  Left, Right move  Esc stop at "
                     "once"
                   : "Ctrl-G all keys  Tab choose a CQ  Enter answer it  F6 call CQ  Ctrl-C quit";
    return !console_is_on_air(panel->console)
               ? "Ctrl-G all keys  Tab next station  F1 CQ  F10 transmit  Ctrl-X log  Ctrl-C quit"
               : "Ctrl-G all keys  F10 receive  Esc stop at once";
}

/* A long notice takes the lines above it as well, so that none of it is lost. */
void draw_notice(const struct front_panel *panel)
{
    const struct console *console = panel->console;
    struct area area = panel->layout.bottom;
    bool notices = monotonic_s() < console->notice_ends_s;
    char question[STATUS_SIZE];
    format_text(question, sizeof question,
                "Not logged! Enter logs it, Delete drops it, Tab corrects its call to %s",
                panel->offered_call);
    bool asks = *panel->offered_call && !notices;
    const char *text = notices ? console->notice.text : asks ? question : hint(panel);
    if (!text)
        return;
    int width = draw_text((struct area){0}, 0, 0, PLAIN, text);
    bool alarms = asks || (notices && console->notice_is_error);
    area.rows = alarms ? (width - 1) / MAX(area.columns, 1) + 1 : 1;
    area.row -= area.rows - 1 + panel->prompt.open;
    for (int row = 0; row < area.rows; row++) {
        for (int column = 0; column < area.columns; column++)
            draw_character(area, column, row, PLAIN, ' ');
        draw_text(area, -row * area.columns, row, alarms ? ALARM : notices ? STRONG : FAINT, text);
    }
}
