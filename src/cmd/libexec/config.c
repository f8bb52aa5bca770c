/* hampipe config */

#include "base/text_file.h"
#include "cli/messages.h"
#include "cli/station_options.h"
#include "station/ini_text.h"
#include "station/nue_export.h"
#include "station/nue_import.h"

#include <stdlib.h>
#include <string.h>

static const struct config_key *key_or_die(const char *name)
{
    if (!config_key_named(name))
        die_of_usage("there is no setting '%s'; hampipe config list shows them", name);
    return config_key_named(name);
}

static void get(char **words)
{
    const struct config *config = load_config_and_warn();
    for (; *words; words++)
        print("%s\n", config_text(config, key_or_die(*words)->name));
}

static void set(char **words)
{
    struct failure failure;
    char checked[VALUE_SIZE];
    if (words[2])
        die_of_usage("unexpected '%s'; put the value in quotes", words[2]);
    if (!check_value(key_or_die(words[0]), words[1], checked, &failure))
        die_of_usage("%s", failure.text);
    warn_before_rewriting_config();
    if (!config_save(words[0], checked, &failure))
        die("%s", failure.text);
    if (!macro_check_setting(key_or_die(words[0]), checked, &failure))
        say_warning("%s", failure.text);
}

static void list(char **words)
{
    const struct config *config = load_config_and_warn();
    char quoted[QUOTED_SIZE];
    (void)words;
    for (size_t i = 0; i < config_key_count(); i++)
        print("%s =%s%s\n", config_keys()[i].name, *config->values[i] ? " " : "",
              ini_quote(config->values[i], quoted));
}

static void path(char **words)
{
    char name[PATH_MAX];
    struct failure failure;
    (void)words;
    if (!config_path(name, &failure))
        die("%s", failure.text);
    print("%s\n", name);
}

static bool store(struct config_edit *edit, const struct nue_settings *settings,
                  struct failure *failure)
{
    for (size_t i = 0; i < NUE_LINE_COUNT; i++)
        if (settings->present[i] &&
            (!config_edit_set(edit, nue_lines[i].key, settings->values[i], failure) ||
             (nue_lines[i].kind == NUE_MODE &&
              !config_edit_set(edit, "reverse", settings->reverse ? "on" : "off", failure))))
            return false;
    return true;
}

static void import(char **words)
{
    static struct nue_settings settings;
    struct config_edit edit;
    struct failure failure;
    bool guessed;
    char *text = read_text_file(words[0], NULL, &guessed, &failure);
    if (!text || !nue_import(text, &settings, &failure))
        die("%s: %s", words[0], failure.text);
    free(text);
    if (guessed)
        say_warning("%s: " NOT_UTF8 "; if that is wrong, convert it with iconv", words[0]);
    warn_before_rewriting_config();
    if (!config_edit_end(&edit,
                         config_edit_start(&edit, &failure) && store(&edit, &settings, &failure),
                         &failure))
        die("%s", failure.text);

    char unused[256] = "";
    int count = 0;
    for (size_t i = 0; i < NUE_LINE_COUNT; i++) {
        const char *label = nue_lines[i].label;
        count += settings.present[i];
        if (settings.present[i] && nue_lines[i].kind == NUE_UNUSED)
            append_text(unused, sizeof unused, "%s%.*s", *unused ? ", " : "",
                        (int)strcspn(label, "(") - 1, label);
    }
    say_warning("imported %d of the %d numbered lines", count, NUE_LINE_COUNT);
    if (*unused)
        say_warning("these have no meaning here, and are kept only for export: %s", unused);
}

static void export(char **words)
{
    struct failure failure, changed;
    char *text = or_die(nue_export(load_config(), &changed, &failure), &failure);
    if (!words[0] || strcmp(words[0], "-") == 0)
        print("%s", text);
    else if (!replace_file(words[0], text, &failure))
        die("%s", failure.text);
    if (*changed.text)
        say_warning("the modem gets the nearest that it has to: %s", changed.text);
    free(text);
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        size_t fewest, most;
        void (*run)(char **words);
    } actions[] = {{"get", 1, SIZE_MAX, get}, {"set", 2, SIZE_MAX, set}, {"list", 0, 0, list},
                   {"path", 0, 0, path},      {"import", 1, 1, import},  {"export", 0, 1, export}};
    struct options options = {
        .program = "hampipe config",
        .operands = "get KEY | set KEY VALUE | list | path |\n       import FILE | export [FILE]",
        .operands_end_options = true,
        .summary = "Read or change the settings; see hampipe.conf(5).",
        .examples = "  hampipe config set mycall N0CALL\n  hampipe config import CONFIG.TXT\n"};
    options_parse(&options, argc, argv);
    for (size_t i = 0; i < COUNT_OF(actions) && options.word_count > 0; i++)
        if (strcmp(options.words[0], actions[i].name) == 0 &&
            options.word_count > actions[i].fewest && options.word_count - 1 <= actions[i].most) {
            actions[i].run(options.words + 1);
            flush_output();
            return EXIT_SUCCESS;
        }
    die_of_usage("give get KEY, set KEY VALUE, list, path, import FILE or export [FILE]");
}
