/* hampipe.conf: a change to one setting stores that value, and leaves every other as it was. */

#include "fuzz.h"
#include "station/config.h"
#include "station/ini_text.h"

static void change(const char *text, const struct config *before, const char *name,
                   const char *value)
{
    static struct config expected, after;
    struct failure failure;
    expected = *before;
    if (!config_put(&expected, name, value, &failure))
        return;
    char *edited = ini_text_with(text, name, config_text(&expected, name), &failure);
    require(edited && config_parse(&after, edited, &failure), "an edited file can be read");
    for (size_t i = 0; i < config_key_count(); i++)
        require(strcmp(after.values[i], expected.values[i]) == 0, config_keys()[i].name);
    free(edited);
}

/* The first line is the new value, and the rest is the file. */
static void read_and_change(char *text)
{
    static struct config config;
    struct failure failure;
    const char *value = take_line(&text);
    if (!text || !config_parse(&config, text, &failure))
        return;
    change(text, &config, "macro1", value);
    change(text, &config, "device", value);
    change(text, &config, "serial", "42");
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    return as_text(bytes, size, read_and_change);
}
