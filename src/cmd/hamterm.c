#include "base/text_file.h"
#include "cli/audio_options.h"
#include "cli/messages.h"
#include "cli/mode_option.h"
#include "cli/screen.h"
#include "cli/station_options.h"
#include "cli/stop.h"
#include "cli/terminal.h"
#include "console/display.h"
#include "console/loop.h"
#include "console/screen.h"
#include "modes/families.h"
#include "station/tuning.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Options that stand in for the setting of the same name. */
static const struct {
    const char *name, *synopsis, *help;
} overrides[] = {
    {"device", "-D, --device DEVICE", "the sound card"},
    {"ptt", "--ptt SPEC", "how to key the radio, as for ptt(1)"},
    {"key_line", "--key-line SPEC", "key Morse on this line, in place of audio"},
    {"mode", "-m, --mode NAME", "start in this mode: a PSK one, rtty or cw"},
    {"freq", "-f, --freq HZ", "start at this audio frequency"},
    {"log", "--log FILE", "record from the start, in this file"},
};

/* With a recording, only what an option names is keyed. */
static struct wiring choose_wiring(const struct options *options, const struct config *settings)
{
    struct wiring wiring;
    struct failure failure;
    if (!wiring_parse(&wiring, config_text(settings, "ptt"), config_text(settings, "key_line"),
                      rig_spec_text(settings, NULL, NULL), &failure))
        die_of_usage("%s", failure.text);
    if (options->word_count && !option_given(options, "ptt"))
        wiring.ptt = (struct device_use){.spec.kind = RIG_VOX};
    wiring.has_key &= !options->word_count || option_given(options, "key-line");
    return wiring;
}

static struct console_config configure(const struct options *options, const char *const *values,
                                       struct audio_reader_config reader)
{
    struct config *settings = load_config();
    struct failure failure;
    for (size_t i = 0; i < COUNT_OF(overrides); i++)
        if (values[i] && !config_put(settings, overrides[i].name, values[i], &failure))
            die_of_usage("%s%s", strchr(overrides[i].name, '_') ? "" : "--", failure.text);
    if (option_given(options, "mode"))
        mode_or_die(config_text(settings, "mode"), keyboard_modes());
    if (option_given(options, "log"))
        refuse_to_overwrite_input(options, config_text(settings, "log"));

    const char *path = options->word_count ? options->words[0] : NULL;
    const char *device = config_text(settings, "device"),
               *output = config_text(settings, "output_device");
    bool has_card = !path || option_given(options, "device");
    int channel = reader.raw.channel ? reader.raw.channel : (int)config_number(settings, "channel");
    reader.rate_hz = AUDIO_RATE_HZ;
    return (struct console_config){
        .settings = settings,
        .source =
            {path, reader, {device, true, AUDIO_RATE_HZ, channel}, &system_clocks, &alsa_cards},
        .output_device = !has_card                                     ? NULL
                         : *output && !option_given(options, "device") ? output
                                                                       : device,
        .wiring = choose_wiring(options, settings),
        .keeps_mode = option_given(options, "mode"),
        .records = option_given(options, "log")};
}

static int run_console(const struct console_config *config)
{
    struct failure failure, of_panel;
    terminal_remember();
    struct console *console = console_create(config, &failure);
    if (!console)
        die("%s%s", failure.text,
            config->source.path || !strstr(failure.text, "sound card")
                ? ""
                : ". To try it with no card, name a recording");
    if (config->settings->guessed)
        console_say(console, "the settings: " NOT_UTF8);
    catch_stops();
    bool ran = display_open(screen_style(), &of_panel);
    if (ran) {
        terminal_watch(display_leave_text());
        ran = run_front_panel(console, stop_requested, &of_panel);
        display_close();
        terminal_forget();
    }
    if (!ran)
        say_error("%s", of_panel.text);
    if (!console_destroy(console, &failure))
        die("%s", failure.text);
    if (!ran)
        return EXIT_FAILURE;
    return end_if_stopped(EXIT_SUCCESS);
}

int main(int argc, char **argv)
{
    struct options options = {
        .program = "hamterm",
        .operands = "[FILE]",
        .summary = "Operate PSK, RTTY and CW from the keyboard. Ctrl-G shows the keys.\n"
                   "A recording, if one is named, is played in place of the sound card.",
        .examples = "  hamterm samples/band.flac\n"
                    "  hamterm -D plughw:1 --ptt rts:/dev/ttyUSB0 --log today.txt\n"};
    const char *values[COUNT_OF(overrides)] = {0};
    struct audio_reader_config reader;
    for (size_t i = 0; i < COUNT_OF(overrides); i++)
        option_text(&options, overrides[i].synopsis, &values[i], overrides[i].help);
    add_input_options(&options, &reader);
    options_parse(&options, argc, argv);
    if (options.word_count > 1 || (options.word_count && strcmp(options.words[0], "-") == 0))
        die_of_usage("give one recording by its name; standard input is the keyboard");
    struct console_config config = configure(&options, values, reader);
    if (!isatty(STDIN_FILENO) || !screen_is_addressable())
        die_of_usage("this needs a terminal (with ssh, give -t); hampipe rx needs none");
    return run_console(&config);
}
