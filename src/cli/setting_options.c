#include "cli/setting_options.h"

#include "cli/messages.h"
#include "cli/station_options.h"
#include "station/tuning.h"

#include <string.h>

void add_setting_options(struct options *options, struct setting_option *table)
{
    for (; table->setting; table++)
        option_text(options, table->synopsis, &table->value, table->help);
}

struct config *load_config_with(const struct setting_option *table)
{
    struct config *settings = load_config();
    struct failure failure;
    for (; table->setting; table++)
        if (table->value && !config_put(settings, table->setting, table->value, &failure))
            die_of_usage("%s%s", strchr(table->setting, '_') ? "" : "--", failure.text);
    return settings;
}

struct wiring wiring_or_die(const struct config *settings)
{
    struct wiring wiring;
    struct failure failure;
    if (!wiring_parse(&wiring, config_text(settings, "ptt"), config_text(settings, "key_line"),
                      rig_spec_text(settings, NULL, NULL), &failure))
        die_of_usage("%s", failure.text);
    return wiring;
}

const char *output_device(const struct options *options, const struct config *settings)
{
    const char *output = config_text(settings, "output_device");
    return *output && !option_given(options, "device") ? output : config_text(settings, "device");
}
