#include "cli/mode_option.h"

#include "cli/messages.h"
#include "modes/families.h"

#include <string.h>

const struct mode *mode_or_die(const char *name, mode_set legal)
{
    const struct mode *mode = mode_named(name);
    if (mode && legal & mode_bit(mode))
        return mode;
    char list[MODE_LIST_SIZE];
    die_of_usage("--mode cannot be '%s'; give one of %s", name, list_modes(legal, list));
}

void add_sense_options(struct options *options, int *sense, const char *help)
{
    option_sets(options, "--reverse", sense, SENSE_REVERSE, help);
    option_sets(options, "--normal", sense, SENSE_NORMAL, NULL);
}

mode_set modes_named(const char *names, mode_set offered)
{
    mode_set named = 0;
    do {
        char name[32];
        size_t length = strcspn(names, ",");
        format_text(name, sizeof name, "%.*s", (int)length, names);
        const struct family *family = family_named(name);
        if (family && !mode_named(name) && offered & modes_of_family(family))
            named |= modes_of_family(family);
        else
            named |= mode_bit(mode_or_die(name, offered));
        names += length;
    } while (*names++);
    return named;
}

void add_own_options(struct options *options, const struct own_option *rows,
                     union own_data *settings, int *sense)
{
    for (const struct own_option *row = rows; row && row->synopsis; row++) {
        void *target = settings->bytes + row->offset;
        switch (row->kind) {
        case OWN_NUMBER:
            option_number(options, row->synopsis, target, row->low, row->high, row->help);
            break;
        case OWN_INTEGER:
            option_integer(options, row->synopsis, target, (int)row->low, (int)row->high,
                           row->help);
            break;
        case OWN_CHOICE:
            option_choice(options, row->synopsis, target, row->choices, row->help);
            break;
        case OWN_FLAG:
            option_flag(options, row->synopsis, target, row->help);
            break;
        case OWN_SETS:
            option_sets(options, row->synopsis, target, (int)row->low, row->help);
            break;
        case OWN_SENSE:
            add_sense_options(options, sense, row->help);
            break;
        }
    }
}

static bool was_given(const struct mode_request *request, const char *option)
{
    return option_given(request->context, option);
}

void settle_own_options(const struct options *options, const struct family *family,
                        struct mode_request *request)
{
    const struct own_option *row =
        request->mode ? family->sender_options : family->receiver_options;
    struct failure failure;
    for (; row && row->synopsis; row++) {
        char name[sizeof options->declared->name];
        format_text(name, sizeof name, "%.*s", own_option_length(row) - 2, row->synopsis + 2);
        if (row->excludes)
            options_exclude(options, row->excludes, name);
    }
    request->was_given = was_given;
    request->context = options;
    if (family->settle && !family->settle(request, &failure))
        die_of_usage("%s", failure.text);
}
