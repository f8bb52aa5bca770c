#include "station/config.h"

#include "base/text_file.h"
#include "station/ini_text.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

bool user_path(const char *variable, const char *usual, const char *name, char path[PATH_MAX],
               struct failure *failure)
{
    const char *folder = getenv(variable), *home = getenv("HOME");
    bool given = folder && *folder;
    if (!given && !(home && *home)) {
        errno = ENOENT;
        return fail(failure, "there is no folder for %s; set HOME or %s", name, variable);
    }
    return format_text(path, PATH_MAX, "%s%s%s/hampipe/%s", given ? folder : home, given ? "" : "/",
                       given ? "" : usual, name) ||
           fail(failure, "the path of %s is too long", name);
}

bool config_path(char path[PATH_MAX], struct failure *failure)
{
    return user_path("XDG_CONFIG_HOME", ".config", "hampipe.conf", path, failure);
}

static size_t index_of(const char *name)
{
    return (size_t)(config_key_named(name) - config_keys());
}

static bool check_named(const char *name, const char *value, char checked[VALUE_SIZE],
                        struct failure *failure)
{
    const struct config_key *key = config_key_named(name);
    if (!key)
        return fail(failure, "there is no setting '%.60s'; hampipe config list shows them", name);
    return check_value(key, value, checked, failure);
}

bool config_put(struct config *config, const char *name, const char *value, struct failure *failure)
{
    char checked[VALUE_SIZE] = "";
    if (!check_named(name, value, checked, failure))
        return false;
    const struct config_key *key = config_key_named(name);
    return format_text(config->values[index_of(name)], VALUE_SIZE, "%s",
                       *checked || key->kind == KEY_MACRO ? checked : key->usual);
}

static bool take_entry(void *context, const struct ini_entry *entry, struct failure *failure)
{
    struct config *config = context;
    if (config_key_named(entry->name))
        return config_put(config, entry->name, entry->value, failure);
    append_text(config->unknown, sizeof config->unknown, "%s%s (line %d)",
                *config->unknown ? ", " : "", entry->name, entry->line);
    return true;
}

bool config_parse(struct config *config, const char *text, struct failure *failure)
{
    config->unknown[0] = '\0';
    for (size_t i = 0; i < config_key_count(); i++)
        format_text(config->values[i], VALUE_SIZE, "%s", config_keys()[i].usual);
    return ini_text_read(text, take_entry, config, failure);
}

static bool fail_in_file(const char *path, const char *joint, struct failure *failure)
{
    struct failure inner = *failure;
    return fail(failure, "%.200s%s %.300s", path, joint, inner.text);
}

/* A missing file is an empty one. */
static char *read_settings(const char *path, bool *guessed, struct failure *failure)
{
    char *text = read_text_file(path, NULL, guessed, failure);
    if (!text && errno == ENOENT)
        return allocate(1, 1, failure);
    if (!text)
        fail_in_file(path, ":", failure);
    return text;
}

bool config_load(struct config *config, struct failure *failure)
{
    char path[PATH_MAX];
    config->guessed = false;
    if (!config_path(path, failure))
        return errno == ENOENT && config_parse(config, "", failure);
    char *text = read_settings(path, &config->guessed, failure);
    bool loaded = text && (config_parse(config, text, failure) || fail_in_file(path, ",", failure));
    free(text);
    return loaded;
}

const char *config_text(const struct config *config, const char *name)
{
    return config->values[index_of(name)];
}

double config_number(const struct config *config, const char *name)
{
    return strtod(config_text(config, name), NULL);
}

bool config_is_on(const struct config *config, const char *name)
{
    return strcmp(config_text(config, name), "on") == 0;
}

/* The folder is what is locked, since the file itself is replaced. */
bool config_edit_start(struct config_edit *edit, struct failure *failure)
{
    char folder[PATH_MAX];
    *edit = (struct config_edit){.lock = -1};
    if (!config_path(edit->path, failure) || !make_folders_for(edit->path, failure))
        return false;
    format_text(folder, sizeof folder, "%.*s", (int)(strrchr(edit->path, '/') - edit->path),
                edit->path);
    edit->lock = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (edit->lock < 0 || flock(edit->lock, LOCK_EX) != 0)
        return fail(failure, "cannot lock %.300s: %s", folder, strerror(errno));
    edit->text = read_settings(edit->path, NULL, failure);
    return edit->text != NULL;
}

bool config_edit_set(struct config_edit *edit, const char *name, const char *value,
                     struct failure *failure)
{
    char checked[VALUE_SIZE], *text;
    if (!check_named(name, value, checked, failure) ||
        !(text = ini_text_with(edit->text, config_key_named(name)->name, checked, failure)))
        return false;
    free(edit->text);
    edit->text = text;
    return true;
}

bool config_edit_end(struct config_edit *edit, bool keep, struct failure *failure)
{
    keep = keep && replace_file(edit->path, edit->text, failure);
    free(edit->text);
    if (edit->lock >= 0)
        close(edit->lock);
    return keep;
}

bool config_save(const char *name, const char *value, struct failure *failure)
{
    struct config_edit edit;
    return config_edit_end(
        &edit, config_edit_start(&edit, failure) && config_edit_set(&edit, name, value, failure),
        failure);
}

static bool start_with_serial(struct config_edit *edit, int *serial, struct failure *failure)
{
    struct config config;
    bool read = config_edit_start(edit, failure) && (config_parse(&config, edit->text, failure) ||
                                                     fail_in_file(edit->path, ",", failure));
    *serial = read ? (int)config_number(&config, "serial") : 0;
    return read;
}

static bool set_serial(struct config_edit *edit, int serial, struct failure *failure)
{
    char number[16];
    format_text(number, sizeof number, "%d", serial);
    return config_edit_set(edit, "serial", number, failure);
}

bool config_step_serial(int step, int *before, struct failure *failure)
{
    struct config_edit edit;
    bool is_set = start_with_serial(&edit, before, failure) &&
                  set_serial(&edit, MAX(*before + step, 1), failure);
    return config_edit_end(&edit, is_set, failure);
}

bool config_return_serial(int serial, struct failure *failure)
{
    struct config_edit edit;
    int latest;
    bool is_set = start_with_serial(&edit, &latest, failure) &&
                  set_serial(&edit, latest == serial + 1 ? serial : latest, failure);
    return config_edit_end(&edit, is_set, failure);
}
