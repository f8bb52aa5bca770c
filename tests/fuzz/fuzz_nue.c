/* CONFIG.TXT: what was imported can be exported, and a second round changes nothing more. */

#include "fuzz.h"
#include "station/nue_export.h"
#include "station/nue_import.h"

/* NULL if the text is refused. */
static char *import_and_export(char *text)
{
    static struct nue_settings settings;
    static struct config config;
    struct failure failure, changed;
    if (!nue_import(text, &settings, &failure))
        return NULL;
    require(config_parse(&config, "", &failure), "there are usual settings");
    for (size_t i = 0; i < NUE_LINE_COUNT; i++)
        require(!settings.present[i] ||
                    config_put(&config, nue_lines[i].key, settings.values[i], &failure),
                "an imported value is legal");
    char *exported = nue_export(&config, &changed, &failure);
    require(exported, "what was imported can be exported");
    char *read_back = decode_text((uint8_t *)exported, strlen(exported), NULL, &failure);
    free(exported);
    return read_back;
}

static void go_round(char *text)
{
    char *first = import_and_export(text);
    if (!first)
        return;
    char *copy = strdup(first), *second = copy ? import_and_export(copy) : NULL;
    require(second, "an export can be imported");
    require(strcmp(first, second) == 0, "a second round changes nothing");
    free(first);
    free(copy);
    free(second);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    return as_text(bytes, size, go_round);
}
