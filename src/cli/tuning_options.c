#include "cli/tuning_options.h"

#include "cli/messages.h"

void add_tuning_options(struct options *options, struct tuning_options *tuning)
{
    option_text(options, "--dial FREQ", &tuning->dial, "in place of the radio's, or the setting");
    option_flag(options, "--lsb", &tuning->is_lower_sideband, NULL);
    option_text(options, "--rig SPEC", &tuning->rig, NULL);
    option_text(options, "--ptt SPEC", &tuning->ptt, NULL);
}

bool choose_tuning(const struct tuning_options *options, const struct config *settings,
                   struct cat *cat, struct tuning *tuning)
{
    struct failure failure;
    *tuning = tuning_in_settings(settings);
    tuning->dial.is_lower_sideband |= options->is_lower_sideband;
    if (!cat_choose(cat, settings, options->rig, options->ptt, &failure) ||
        (options->dial && !parse_dial(options->dial, &tuning->dial.hz, &failure)))
        die_of_usage("%s", failure.text);
    if (options->rig && !cat->wiring.has_dial)
        die_of_usage("--rig cannot be '%s'; give a hamlib:, rigctld: or flrig: SPEC", options->rig);
    bool asks_radio = !options->dial && cat->wiring.has_dial;
    if (asks_radio && options->is_lower_sideband)
        die_of_usage("--lsb needs --dial here, since the radio is asked for its sideband");
    if (asks_radio)
        tuning->dial.hz = 0;
    return asks_radio;
}
