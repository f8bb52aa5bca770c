#include "cli/options.h"

#include "base/dial.h"
#include "base/system.h"
#include "cli/messages.h"

#include <assert.h>
#include <getopt.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { HELP_COLUMNS = 79, SYNOPSIS_COLUMNS = 22, FIRST_LONG_CODE = 256 };

static struct declared_option *declare(struct options *options, struct declared_option option)
{
    assert(options->count < MAX_OPTIONS);
    const char *name = strstr(option.synopsis, "--") + 2;
    format_text(option.name, sizeof option.name, "%.*s", (int)strcspn(name, " ["), name);
    option.letter = option.synopsis[1] == '-' ? '\0' : option.synopsis[1];
    size_t at = 0;
    while (at < options->count && strcmp(options->declared[at].name, option.name) != 0)
        at++;
    options->count += at == options->count;
    options->declared[at] = option;
    return &options->declared[at];
}

#define DECLARE(...)                                                                               \
    declare(options, (struct declared_option){.synopsis = synopsis, .help = help, __VA_ARGS__})    \
        ->target = target

void option_flag(struct options *options, const char *synopsis, bool *target, const char *help)
{
    DECLARE(.kind = OPTION_FLAG);
}

void option_sets(struct options *options, const char *synopsis, int *target, int value,
                 const char *help)
{
    DECLARE(.kind = OPTION_SETS, .low = value);
}

void option_integer(struct options *options, const char *synopsis, int *target, int low, int high,
                    const char *help)
{
    DECLARE(.kind = OPTION_INTEGER, .low = low, .high = high);
}

void option_number(struct options *options, const char *synopsis, double *target, double low,
                   double high, const char *help)
{
    DECLARE(.kind = OPTION_NUMBER, .low = low, .high = high);
}

void option_frequency(struct options *options, const char *synopsis, struct frequency *target,
                      const char *help)
{
    DECLARE(.kind = OPTION_FREQUENCY);
}

void option_text(struct options *options, const char *synopsis, const char **target,
                 const char *help)
{
    DECLARE(.kind = OPTION_TEXT);
}

void option_choice(struct options *options, const char *synopsis, int *target,
                   const char *const *choices, const char *help)
{
    DECLARE(.kind = OPTION_CHOICE, .choices = choices);
}

static bool takes_value(const struct declared_option *option)
{
    return option->kind != OPTION_FLAG && option->kind != OPTION_SETS;
}

static double checked_number(const char *name, const char *text, double low, double high,
                             bool whole)
{
    double number;
    if (!parse_number(text, &number) || number < low || number > high ||
        (whole && number != floor(number)))
        die_of_usage("--%s cannot be '%s'; give a %snumber from %.10g to %.10g", name, text,
                     whole ? "whole " : "", low, high);
    return number;
}

int checked_integer(const char *name, const char *text, int low, int high)
{
    return (int)checked_number(name, text, low, high, true);
}

double checked_real(const char *name, const char *text, double low, double high)
{
    return checked_number(name, text, low, high, false);
}

static struct frequency checked_frequency(const struct declared_option *option, const char *text)
{
    struct frequency frequency = {option->name, text, 0, false};
    if (parse_number(text, &frequency.hz))
        return frequency;
    char *unit;
    double number = strtod(text, &unit);
    if (unit == text || !isfinite(number) || hertz_in(unit) == 0)
        die_of_usage("--%s cannot be '%s'; give a number of Hz, or a radio frequency such as "
                     "14023.4kHz",
                     option->name, text);
    return (struct frequency){option->name, text, number * hertz_in(unit), true};
}

static int checked_choice(const struct declared_option *option, const char *text)
{
    char legal[256] = "";
    for (int i = 0; option->choices[i]; i++) {
        if (strcasecmp(text, option->choices[i]) == 0)
            return i;
        append_text(legal, sizeof legal, "%s%s", i ? ", " : "", option->choices[i]);
    }
    die_of_usage("--%s cannot be '%s'; give one of %s", option->name, text, legal);
}

static void take(struct declared_option *option, const char *text)
{
    option->given = true;
    switch (option->kind) {
    case OPTION_FLAG:
        *(bool *)option->target = true;
        break;
    case OPTION_SETS:
        *(int *)option->target = (int)option->low;
        break;
    case OPTION_INTEGER:
        *(int *)option->target =
            checked_integer(option->name, text, (int)option->low, (int)option->high);
        break;
    case OPTION_NUMBER:
        *(double *)option->target = checked_real(option->name, text, option->low, option->high);
        break;
    case OPTION_FREQUENCY:
        *(struct frequency *)option->target = checked_frequency(option, text);
        break;
    case OPTION_CHOICE:
        *(int *)option->target = checked_choice(option, text);
        break;
    case OPTION_TEXT:
        if (text)
            *(const char **)option->target = text;
        break;
    }
}

static void print_other_options(const struct options *options)
{
    size_t column = 5;
    print("Also:");
    for (size_t i = 0; i < options->count; i++) {
        const struct declared_option *option = &options->declared[i];
        size_t width = 3 + strlen(option->name);
        if (option->help)
            continue;
        if (column + width > HELP_COLUMNS) {
            print("\n     ");
            column = 5;
        }
        print(" --%s", option->name);
        column += width;
    }
    print("\n");
}

static void print_help(const struct options *options)
{
    print("usage: %s [OPTION]... %s\n%s\n\n", options->program,
          options->operands ? options->operands : "", options->summary);
    for (size_t i = 0; i < options->count; i++)
        if (options->declared[i].help)
            print("  %-*s %s\n", SYNOPSIS_COLUMNS, options->declared[i].synopsis,
                  options->declared[i].help);
    print_other_options(options);
    print("\nExamples:\n%s", options->examples);
}

static struct declared_option *option_of_code(struct options *options, int code)
{
    for (size_t i = 0; i < options->count; i++)
        if (code == FIRST_LONG_CODE + (int)i || (code && code == options->declared[i].letter))
            return &options->declared[i];
    return NULL;
}

static _Noreturn void refuse(struct options *options, int code, const char *word)
{
    const struct declared_option *option = option_of_code(options, optopt);
    if (option)
        die_of_usage("--%s %s value; see %s --help", option->name,
                     code == ':' ? "needs a" : "takes no", options->program);
    char letter[] = {'-', (char)optopt, '\0'};
    die_of_usage("unknown option %s; see %s --help", optopt ? letter : word, options->program);
}

static void take_all(struct options *options, int argc, char **argv)
{
    struct option longs[MAX_OPTIONS + 1] = {0};
    char letters[2 * MAX_OPTIONS + 3] = "";
    append_text(letters, sizeof letters, "%s:", options->operands_end_options ? "+" : "");
    for (size_t i = 0; i < options->count; i++) {
        const struct declared_option *option = &options->declared[i];
        int value = strstr(option->synopsis, "[=") ? optional_argument : takes_value(option);
        longs[i] = (struct option){option->name, value, NULL, FIRST_LONG_CODE + (int)i};
        if (option->letter)
            append_text(letters, sizeof letters, "%c%s", option->letter,
                        takes_value(option) ? ":" : "");
    }
    optind = 0; /* a program may read several command lines */
    for (int code; (code = getopt_long(argc, argv, letters, longs, NULL)) != -1;) {
        struct declared_option *option = option_of_code(options, code);
        if (!option)
            refuse(options, code, argv[optind - 1]);
        take(option, optarg);
    }
    options->words = argv + optind;
    options->word_count = (size_t)(argc - optind);
}

void options_parse(struct options *options, int argc, char **argv)
{
    static int verbosity = NORMAL;
    static bool help, version;
    messages_start(options->program);
    option_sets(options, "-v, --verbose", &verbosity, VERBOSE, NULL);
    option_sets(options, "-q, --quiet", &verbosity, QUIET, NULL);
    option_flag(options, "-h, --help", &help, NULL);
    option_flag(options, "--version", &version, NULL);
    take_all(options, argc, argv);
    set_verbosity((enum verbosity)verbosity);

    if (help)
        print_help(options);
    else if (version)
        print("%s (hampipe) %s\n", options->program, HAMPIPE_VERSION);
    if (help || version) {
        flush_output();
        exit(EXIT_SUCCESS);
    }
    if (!options->operands && options->word_count)
        die_of_usage("unexpected '%s'; see %s --help", options->words[0], options->program);
    if (options->settle)
        options->settle(options, options->settle_context);
}

bool option_given(const struct options *options, const char *name)
{
    for (size_t i = 0; i < options->count; i++)
        if (strcmp(options->declared[i].name, name) == 0)
            return options->declared[i].given;
    return false;
}

void options_exclude(const struct options *options, const char *one, const char *other)
{
    if (option_given(options, one) && option_given(options, other))
        die_of_usage("--%s and --%s do not go together; give one of them", one, other);
}

char **options_files(const struct options *options, size_t *count)
{
    static char dash[] = "-", *standard_input[] = {dash};
    *count = MAX(options->word_count, 1);
    return options->word_count ? options->words : standard_input;
}
