#include "console/actions.h"

#include "console/contact_form.h"
#include "console/dial.h"
#include "console/present_contact.h"
#include "console/sending.h"
#include "console/settings.h"
#include "modes/families.h"
#include "view/panorama.h"

#include <signal.h>
#include <string.h>

/* As on the NUE-PSK. */
static const double TUNING_STEP_HZ = 8;
/* Where an unset gain is taken to be. */
static const double MIDDLE_GAIN_PERCENT = 50;

void tune_by(struct front_panel *panel, const struct binding *binding)
{
    struct console *console = panel->console;
    if (console->qso || may_retune(console))
        dial_move(console, console_freq_hz(console) + binding->number * TUNING_STEP_HZ, 0);
}

static void tune_to(struct console *console, const struct station *station)
{
    if (!station)
        console_say(console, "no station has been heard yet");
    else if (may_retune(console))
        dial_take(console, station);
}

void tune_to_next(struct front_panel *panel, const struct binding *binding)
{
    struct console *console = panel->console;
    const struct station *stations[ROSTER_SIZE], *tuned = dial_station(console);
    int count = (int)tuner_stations(&console->tuner, stations), next = 0;
    while (next < count && stations[next]->report.freq_hz < console_freq_hz(console))
        next++;
    next -= binding->number < 0;
    for (int i = 0; i < count; i++)
        if (stations[i] == tuned)
            next = i + binding->number;
    tune_to(console, count ? stations[(next + count) % count] : NULL);
}

void tune_to_nearest(struct front_panel *panel, const struct binding *binding)
{
    (void)binding;
    struct console *console = panel->console;
    const struct station *station = station_near(console, console_freq_hz(console), INFINITY, 0);
    tune_to(console, station ? station
                             : station_near(console, console_freq_hz(console), INFINITY, INFINITY));
}

void take_tuning_click(struct front_panel *panel, int column, int row)
{
    struct console *console = panel->console;
    const struct layout *layout = &panel->layout;
    const struct station *stations[ROSTER_SIZE];
    size_t listed = panel->first_listed + (size_t)(row - layout->stations.row);
    if (is_inside(layout->stations, column, row) &&
        listed < tuner_stations(&console->tuner, stations))
        tune_to(console, stations[listed]);
    if ((is_inside(layout->panorama, column, row) || is_inside(layout->cursor, column, row)) &&
        may_retune(console)) {
        int columns = layout->panorama.columns;
        double freq_hz = panorama_freq_hz(console->waterfall, columns, column);
        double reach_hz =
            1.5 * (panorama_freq_hz(console->waterfall, columns, column + 1) - freq_hz);
        const struct station *station = station_near(console, freq_hz, reach_hz, TUNER_HISTORY_S);
        if (station)
            dial_take(console, station);
        else
            dial_move(console, freq_hz, reach_hz);
    }
}

void store_frequency(struct front_panel *panel, const struct binding *binding)
{
    (void)binding;
    struct console *console = panel->console;
    const char *freq = config_text(console->settings, "freq");
    struct failure failure;
    if (config_save("freq", freq, &failure) && config_put(&console->stored, "freq", freq, &failure))
        console_say(console, "%s Hz is saved; Alt-F returns to it", freq);
    else
        console_complain(console, &failure);
}

void recall_frequency(struct front_panel *panel, const struct binding *binding)
{
    (void)binding;
    if (may_retune(panel->console))
        dial_move(panel->console, config_number(&panel->console->stored, "freq"), 0);
}

void next_mode(struct front_panel *panel, const struct binding *binding)
{
    int count = (int)mode_count(), index = (int)mode_index(console_mode(panel->console));
    do
        index = (index + count + binding->number) % count;
    while (!(mode_bit(mode_at((size_t)index)) & console_modes()) ||
           mode_at((size_t)index)->is_rare);
    console_set(panel->console, "mode", mode_at((size_t)index)->name);
}

void flip_switch(struct front_panel *panel, const struct binding *binding)
{
    struct console *console = panel->console;
    if (strcmp(binding->text, "cwid") == 0 && !*config_text(console->settings, "mycall"))
        console_say(console, "a CW ID needs your call sign; press Ctrl-Y");
    else
        console_set(console, binding->text,
                    config_is_on(console->settings, binding->text) ? "off" : "on");
}

void step_setting(struct front_panel *panel, const struct binding *binding)
{
    const struct config *settings = panel->console->settings;
    double value = *config_text(settings, binding->text) ? config_number(settings, binding->text)
                                                         : MIDDLE_GAIN_PERCENT;
    console_set_number(panel->console, binding->text, value + binding->number);
}

void step_speed(struct front_panel *panel, const struct binding *binding)
{
    for (size_t i = 0; i < FAMILY_COUNT; i++)
        for (const struct stored_setting *row = families[i]->stored; row && row->key; row++)
            if (row->is_speed)
                step_setting(panel, &(struct binding){.text = row->key, .number = binding->number});
}

void step_serial(struct front_panel *panel, const struct binding *binding)
{
    console_step_serial(panel->console, binding->number);
}

void ask(struct front_panel *panel, const struct binding *binding)
{
    const struct console *console = panel->console;
    if (panel->showing == SHOWING_CONTACT)
        panel->showing = SHOWING_PANES;
    prompt_open(&panel->prompt, binding->text,
                config_key_named(binding->text) ? config_text(console->settings, binding->text)
                                                : "",
                false);
}

void ask_contact(struct front_panel *panel, const struct binding *binding)
{
    ask_for_field(panel, binding->text);
}

void save(struct front_panel *panel, const struct binding *binding)
{
    (void)binding;
    save_settings(panel->console);
}

void show_page(struct front_panel *panel, const struct binding *binding)
{
    panel->showing =
        (int)panel->showing == binding->number ? SHOWING_PANES : (unsigned)binding->number;
}

void edit_macros(struct front_panel *panel, const struct binding *binding)
{
    (void)binding;
    panel->showing = SHOWING_SETTINGS;
    panel->chosen_setting = setting_count() - MACRO_COUNT;
}

void play_macro(struct front_panel *panel, const struct binding *binding)
{
    send_macro(panel->console, binding->number);
}

void insert(struct front_panel *panel, const struct binding *binding)
{
    send_tagged(panel->console, binding->text);
}

void operate(struct front_panel *panel, const struct binding *binding)
{
    binding->operation(panel->console);
}

void log_contact(struct front_panel *panel, const struct binding *binding)
{
    (void)binding;
    present_reopen(panel->console);
    open_contact_form(panel, *console_their_call(panel->console) ? CONTACT_RECEIVED : CONTACT_CALL);
}

void scroll_copy(struct front_panel *panel, const struct binding *binding)
{
    panel->scrolled_lines += binding->number * MAX(panel->layout.copy.rows / 2, 1);
}

void clear_typeahead(struct console *console)
{
    bool ends = console_is_on_air(console) && typeahead_holds(&console->typeahead, MACRO_TX_OFF);
    console->typeahead.count = console->typeahead.sent = 0;
    if (ends)
        send_tagged(console, "<TXOFF>");
}

void clear_copy(struct console *console)
{
    console->copy.count = console->copy.mark = 0;
    display_disturbed();
}

void flip_shift(struct console *console)
{
    for (size_t i = 0; i < FAMILY_COUNT; i++)
        if (families[i]->other_shift) {
            transcript_flip_shift(&console->copy, families[i]->other_shift);
            return;
        }
}

void toggle_recording(struct console *console)
{
    console_record(console, !console->recording);
}

void suspend(struct console *console)
{
    struct failure failure;
    stop_sending(console);
    if (!close_radio(console, &failure)) {
        console_complain(console, &failure);
        return;
    }
    if (capture_rest(&console->capture))
        transceiver_lose_source(&console->transceiver);
    (void)raise(SIGTSTP);
}

void quit(struct front_panel *panel, const struct binding *binding)
{
    (void)binding;
    panel->quits = true;
}
