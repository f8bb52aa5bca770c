#include "cli/sending_words.h"

#include "cli/messages.h"
#include "modes/families.h"

#include <string.h>

static bool names_tones(const struct station_command *command, const struct family *family)
{
    for (const struct own_option *row = family->sender_options; row && row->synopsis; row++)
        if (row->excludes && strcmp(row->excludes, "freq") == 0 &&
            has_word(&command->options, row->synopsis, (size_t)own_option_length(row)))
            return true;
    return false;
}

const char *stored_freq(const struct station_command *command, const struct mode *mode)
{
    return mode && (mode->slots || mode->has_fixed_tones || names_tones(command, mode->family))
               ? ""
               : config_text(command->settings, "freq");
}

bool shapes_sound(const struct station_command *command)
{
    return command_option(command, "level") || command_option(command, "shift") ||
           command_is_on(command, "two-tone");
}

static bool has_sense(const struct mode *mode)
{
    for (size_t i = 0; i < mode->family->mode_count && !mode->has_fixed_tones; i++)
        if (mode->family->modes[i].has_sense)
            return true;
    return false;
}

void add_modulator_options(struct words *words, const struct station_command *command,
                           const struct mode *mode, const char *name)
{
    const struct config *settings = command->settings;
    bool adds_id = command_is_on(command, "cwid") && !mode->family->identifies && !mode->slots;
    if (adds_id && !*config_text(settings, "mycall"))
        die("a CW ID needs your call; hampipe config set mycall CALL");
    add_option(words, "-m", name);
    add_option(words, "--level", config_text(settings, "level"));
    add_option(words, "-f", stored_freq(command, mode));
    if (config_is_on(settings, "reverse") && has_sense(mode) && !command_is_on(command, "normal"))
        add_word(words, "--reverse");
    add_stored_options(words, command, mode->family, true);
    add_option(words, "--cwid", adds_id ? config_text(settings, "mycall") : NULL);
    if (mode->slots)
        add_word(words, "--bare");
}

void add_log_choice(struct words *words, const struct station_command *command)
{
    add_choices(words, command, "log");
    if (*command_choice(command, "log"))
        add_option(words, "--log-dates", config_text(command->settings, "log_dates"));
}

void add_keying_choices(struct words *words, const struct station_command *command,
                        bool by_key_line)
{
    add_choices(words, command,
                by_key_line ? "ptt key-line lead tail timeout key-timeout"
                            : "ptt lead tail timeout stall");
}

void add_playback_choices(struct words *words, const struct station_command *command)
{
    const char *output = config_text(command->settings, "output_device");
    add_option(words, "-D",
               *output && !command_option(command, "device") ? output
                                                             : command_choice(command, "device"));
    add_choices(words, command, "channel");
}
