#include "cli/station_options.h"

#include "cli/messages.h"

struct config *load_config(void)
{
    static struct config config;
    struct failure failure;
    if (!config_load(&config, &failure))
        die("%s", failure.text);
    return &config;
}

const char *macro_or_die(const struct config *config, int number, bool cw)
{
    char key[MACRO_KEY_SIZE];
    const char *text = config_text(config, macro_key(number, cw, key));
    if (!*text)
        die("macro %d is empty; hampipe config set %s TEXT", number, key);
    return text;
}
