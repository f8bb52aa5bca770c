#include "cli/mode_option.h"

#include "cli/messages.h"

const struct mode *mode_or_die(const char *name, unsigned families)
{
    const struct mode *mode = mode_named(name);
    if (mode && families & FAMILY_BIT(mode->family))
        return mode;
    char legal[MODE_LIST_SIZE];
    die_of_usage("--mode cannot be '%s'; give one of %s", name, list_modes(families, legal));
}

void add_sense_options(struct options *options, int *sense, const char *help)
{
    option_sets(options, "--reverse", sense, SENSE_REVERSE, help);
    option_sets(options, "--normal", sense, SENSE_NORMAL, NULL);
}
