#include "cli/station_options.h"

#include "base/text_file.h"
#include "cli/messages.h"

#include <stdlib.h>

/* The wrapper sets the variable once it has read the settings, so that its helpers do not repeat
 * the warning. */
static void warn_if_guessed(const struct config *config)
{
    char path[PATH_MAX];
    struct failure failure;
    if (config->guessed && !getenv("HAMPIPE_SETTINGS_READ") && config_path(path, &failure))
        say_warning("%s: " NOT_UTF8 "; if that is wrong, save it as UTF-8", path);
}

void warn_before_rewriting_config(void)
{
    static struct config config;
    struct failure failure;
    config_load(&config, &failure);
    warn_if_guessed(&config);
}

struct config *load_config(void)
{
    static struct config config;
    struct failure failure;
    if (!config_load(&config, &failure))
        die("%s", failure.text);
    warn_if_guessed(&config);
    return &config;
}

const struct config *load_config_and_warn(void)
{
    const struct config *config = load_config();
    if (*config->unknown)
        say_warning("these keys in the file mean nothing here: %s", config->unknown);
    return config;
}

const char *macro_or_die(const struct config *config, int number, const struct family *family)
{
    char key[MACRO_KEY_SIZE];
    const char *text = config_text(config, macro_key(number, family, key));
    if (!*text)
        die("macro %d is empty; hampipe config set %s TEXT", number, key);
    return text;
}
