#include "console/dial.h"

#include "base/system.h"
#include "modes/families.h"
#include "modes/sender.h"

/* Longer than a held key takes to repeat. */
static const double SETTLE_S = 0.6;
/* If the dial has followed a signal further than this, the receiver must be told. */
static const double STALE_HZ = 10;

static void put(struct console *console, const char *name, const char *value)
{
    struct failure failure;
    if (!config_put(console->settings, name, value, &failure))
        console_complain(console, &failure);
}

static void put_frequency(struct console *console, double freq_hz)
{
    char text[16];
    format_text(text, sizeof text, "%.1f", CLAMP(freq_hz, AUDIO_LOW_HZ, AUDIO_HIGH_HZ));
    put(console, "freq", text);
}

static void put_stored(const struct console *console, bool sending, union own_data *own)
{
    for (const struct stored_setting *row = console_family(console)->stored; row && row->key; row++)
        if (row->is_for_sending == sending && *config_text(console->settings, row->key))
            set_own_number(own, row->option, config_number(console->settings, row->key));
}

union own_data dial_settings(const struct console *console)
{
    union own_data own = console->dial.own;
    put_stored(console, false, &own);
    put_stored(console, true, &own);
    return own;
}

void dial_refresh(struct console *console)
{
    console->dial.settles_s = 0;
}

void dial_start(struct console *console)
{
    if (!(mode_bit(console_mode(console)) & console_modes())) {
        console_say(console, "hamterm has no %s; using %s", console_mode(console)->name,
                    mode_at(0)->name);
        put(console, "mode", mode_at(0)->name);
    }
    struct sender_config usual = sender_defaults(console_mode(console));
    console->dial = (struct console_dial){.own = usual.own,
                                          .seeks = console_freq_hz(console) == 0 ? SEEK_ANYWHERE
                                                   : console->config.keeps_mode  ? SEEK_NOTHING
                                                                                 : SEEK_HERE};
    if (console_freq_hz(console) == 0)
        put_frequency(console, usual.freq_hz);
}

void dial_move(struct console *console, double freq_hz, double search_hz)
{
    put_frequency(console, freq_hz);
    console->dial.has_called_cq = false;
    console->dial.search_hz = search_hz;
    console->dial.settles_s = search_hz > 0 ? 0 : monotonic_s() + SETTLE_S;
    console->dial.seeks = config_is_on(console->settings, "afc") ? SEEK_HERE : SEEK_NOTHING;
}

void dial_forget(struct console *console)
{
    if (console->qso && qso_is_busy(console->qso)) {
        qso_stop(console->qso);
        console_complain(console,
                         &(struct failure){"the radio has been retuned, so sending has stopped"});
    }
    console->tuner.listed_from_s = console->tuner.time_s;
    dial_move(console, console_freq_hz(console), 0);
}

void dial_take(struct console *console, const struct station *station)
{
    const struct signal_report *report = &station->report;
    struct console_dial *dial = &console->dial;
    put_frequency(console, report->freq_hz);
    put(console, "mode", report->mode->name);
    if (report->sense != SENSE_UNKNOWN)
        put(console, "reverse", report->sense == SENSE_REVERSE ? "on" : "off");
    *dial = (struct console_dial){.own = sender_defaults(report->mode).own};
    if (report->mode->family->match)
        report->mode->family->match(&dial->own, report);
}

const struct station *station_near(const struct console *console, double freq_hz, double reach_hz,
                                   double silent_s)
{
    const struct station *stations[ROSTER_SIZE], *nearest = NULL;
    double least_hz = INFINITY;
    for (size_t i = tuner_stations(&console->tuner, stations); i-- > 0;) {
        const struct signal_report *report = &stations[i]->report;
        double apart_hz = fabs(report->freq_hz - freq_hz);
        if (tuner_silence_s(&console->tuner, stations[i]) <= silent_s && apart_hz < least_hz &&
            apart_hz < reach_hz + (isnan(report->shift_hz) ? 0 : report->shift_hz / 2)) {
            nearest = stations[i];
            least_hz = apart_hz;
        }
    }
    return nearest;
}

static bool is_better_tuned(const struct station *one, const struct station *other, double freq_hz)
{
    return one->on_air != other->on_air
               ? one->on_air
               : fabs(one->report.freq_hz - freq_hz) < fabs(other->report.freq_hz - freq_hz);
}

const struct station *dial_station(const struct console *console)
{
    struct signal_report dial = blank_report(console_mode(console), console_freq_hz(console));
    const struct station *stations[ROSTER_SIZE], *best = NULL;
    for (size_t i = tuner_stations(&console->tuner, stations); i-- > 0;)
        if (is_same_channel(&dial, &stations[i]->report) &&
            (!best || is_better_tuned(stations[i], best, dial.freq_hz)))
            best = stations[i];
    return best;
}

static struct selection receiver_settings(const struct console *console)
{
    const struct config *settings = console->settings;
    const struct mode *mode = console_mode(console);
    struct selection config = select_one(mode_bit(mode));
    config.freq_hz = console_freq_hz(console);
    config.parts_senders = true;
    config.search_hz = MAX(config.search_hz, console->dial.search_hz);
    if (console->dial.has_called_cq)
        config.search_hz = MAX(config.search_hz, mode->family->caller_reach_hz);
    if (*config_text(settings, "squelch"))
        config.squelch = (int)config_number(settings, "squelch");
    config.settings =
        (struct receiver_config){.modes = mode_bit(mode),
                                 .sense = !console->dial.forces_sense         ? SENSE_UNKNOWN
                                          : config_is_on(settings, "reverse") ? SENSE_REVERSE
                                                                              : SENSE_NORMAL,
                                 .hold_frequency = !config_is_on(settings, "afc"),
                                 .owner = mode->family};
    put_stored(console, false, &config.settings.own);
    return config;
}

static void seek(struct console *console)
{
    bool anywhere = console->dial.seeks == SEEK_ANYWHERE;
    const struct station *station =
        station_near(console, console_freq_hz(console),
                     anywhere ? INFINITY : receiver_settings(console).search_hz, TUNER_HISTORY_S);
    if (station &&
        (!console->config.keeps_mode || !anywhere || station->report.mode == console_mode(console)))
        dial_take(console, station);
}

static void follow(struct console *console)
{
    struct console_dial *dial = &console->dial;
    const struct signal_status *signal = tuner_signal(&console->tuner);
    if (signal && config_is_on(console->settings, "afc") && !dial->has_called_cq) {
        put_frequency(console, signal->report.freq_hz);
        dial->search_hz = 0;
    }
    if (!signal && fabs(console_freq_hz(console) - dial->scanned_hz) > STALE_HZ)
        dial_refresh(console);
}

void dial_step(struct console *console)
{
    struct console_dial *dial = &console->dial;
    struct failure failure;
    if (isfinite(dial->settles_s) && monotonic_s() < dial->settles_s)
        return;
    if (dial->seeks != SEEK_NOTHING)
        seek(console);
    if (isfinite(dial->settles_s)) {
        dial->settles_s = INFINITY;
        dial->scanned_hz = console_freq_hz(console);
        struct selection selection = receiver_settings(console);
        if (!tuner_tune(&console->tuner, &selection, &failure))
            console_complain(console, &failure);
    }
    follow(console);
}
