/* The user's settings: $XDG_CONFIG_HOME/hampipe/hampipe.conf. With no file, all are as usual. */
#pragma once

#include "station/keys.h"

#include <limits.h>

struct config {
    char values[MOST_CONFIG_KEYS][VALUE_SIZE];
    char unknown[256]; /* the keys in the file that mean nothing here */
    bool guessed;      /* the file is not UTF-8 */
};

/* hampipe's file of that name, under the folder in an XDG variable, or else under `usual` in HOME.
 */
bool user_path(const char *variable, const char *usual, const char *name, char path[PATH_MAX],
               struct failure *failure);
bool config_path(char path[PATH_MAX], struct failure *failure);

bool config_load(struct config *config, struct failure *failure);
bool config_parse(struct config *config, const char *text, struct failure *failure);

/* The name must be a key's. An empty number is 0. */
const char *config_text(const struct config *config, const char *name);
double config_number(const struct config *config, const char *name);
bool config_is_on(const struct config *config, const char *name);

/* In memory only. */
bool config_put(struct config *config, const char *name, const char *value,
                struct failure *failure);

/* A change to the file. It holds a lock from start to end, so changes at one time do not collide.
 */
struct config_edit {
    char path[PATH_MAX];
    int lock;
    char *text;
};

bool config_edit_start(struct config_edit *edit, struct failure *failure);
bool config_edit_set(struct config_edit *edit, const char *name, const char *value,
                     struct failure *failure);

/* Writes the file if `keep`. Follows any start, even a failed one. Returns whether it did. */
bool config_edit_end(struct config_edit *edit, bool keep, struct failure *failure);

/* One whole change. */
bool config_save(const char *name, const char *value, struct failure *failure);

/* Adds `step` to the serial number in the file, and gives what it was before. */
bool config_step_serial(int step, int *before, struct failure *failure);

/* Undoes the step up from `serial`, unless there has been another since. */
bool config_return_serial(int serial, struct failure *failure);
