#include "base/system.h"
#include "base/text_file.h"
#include "cli/messages.h"
#include "cli/options.h"
#include "cmd/copyscore/listing.h"

#include <errno.h>
#include <locale.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Days of PSK31. There is a limit because time grows as the product of the two lengths. */
enum { LARGEST_TEXT_BYTES = 4 << 20 };

struct settings {
    const char *reference_path, *copy_path;
    struct text_rules rules;
    bool within;
    const char *max_text;  /* NULL if there is no limit */
    double max, max_scale; /* the limit is on the rate times the scale, so that none is rounded */
};

static bool is_standard_input(const char *path)
{
    return strcmp(path, "-") == 0 || strcmp(path, "/dev/stdin") == 0;
}

static void settle_limit(struct settings *settings)
{
    const char *text = settings->max_text;
    char number[64];
    size_t length = strlen(text);
    bool percent = length > 0 && text[length - 1] == '%';
    settings->max_scale = percent ? 100 : 1;
    if (!format_text(number, sizeof number, "%.*s", (int)(length - percent), text) ||
        !parse_number(number, &settings->max) || settings->max < 0)
        die_of_usage("--max cannot be '%s'; give a rate from 0 up, such as 0.02 or 2%%", text);
    if (!percent && settings->max > 1)
        say_warning(
            "--max %s allows more errors than there are characters; for per cent, give %s%%", text,
            text);
}

static void parse_settings(int argc, char **argv, struct settings *settings)
{
    struct options options = {
        .program = "copyscore",
        .operands = "REFERENCE [COPY]",
        .summary = "Print a copy's character error rate, its errors, and the reference's length.\n"
                   "Both are files; with no COPY, it is read from standard input.",
        .examples = "  pskmod sent.txt | hfsim --snr -12 | pskdemod | copyscore --max 2% sent.txt\n"
                    "  cwdec my-fist.wav | copyscore -v --ignore-case --squeeze lesson.txt\n"};
    struct text_rules *rules = &settings->rules;
    option_text(&options, "--max RATE", &settings->max_text,
                "fail above this rate, such as 0.02 or 2%");
    option_flag(&options, "-i, --ignore-case", &rules->ignores_case,
                "take small letters for capitals");
    option_sets(&options, "--ignore-spacing", &rules->spacing, SPACING_IGNORED,
                "leave out all spaces, tabs and line ends");
    option_sets(&options, "--squeeze", &rules->spacing, SPACING_SQUEEZED,
                "take each run of them for one space");
    option_flag(&options, "--within", &settings->within,
                "score only the part of the copy that matches best");
    options_parse(&options, argc, argv);
    options_exclude(&options, "ignore-spacing", "squeeze");
    if (options.word_count == 0)
        die_of_usage("no reference; name the file that holds the text that was sent");
    if (options.word_count > 2)
        die_of_usage("unexpected '%s'; give one reference and one copy", options.words[2]);
    settings->reference_path = options.words[0];
    settings->copy_path = options.word_count == 2 ? options.words[1] : "-";
    if (is_standard_input(settings->reference_path) && is_standard_input(settings->copy_path))
        die_of_usage("the reference and the copy are both standard input; name a file for one");
    if (settings->max_text)
        settle_limit(settings);
}

/* A copy may hold any junk, and be empty. A reference may not. */
static struct text load_text(const char *path, struct text_rules rules, bool is_reference)
{
    const char *name = is_standard_input(path) ? "standard input" : path;
    if (is_standard_input(path) && isatty(STDIN_FILENO))
        say_warning("type the %s; Ctrl-D on a new line ends", is_reference ? "reference" : "copy");
    struct failure failure;
    struct text text;
    size_t size;
    bool guessed;
    uint8_t *bytes = read_whole_file(path, LARGEST_TEXT_BYTES, &size, &failure);
    if (!bytes || !parse_text(bytes, size, rules, &text, &guessed, &failure))
        die("%s: %s", name, failure.text);
    const char *oddity = not_plain_text(bytes, size);
    free(bytes);
    if (is_reference && (oddity || text.length == 0))
        die("%s: %s", name,
            oddity ? oddity
                   : "the reference is empty, so there is no rate; give the text that was sent");
    if (oddity || guessed)
        say_warning("%s: %s", name, oddity ? oddity : NOT_UTF8);
    return text;
}

/* Returns the number of errors. */
static size_t show_alignment(struct text reference, struct text copy, bool within)
{
    struct failure failure;
    struct alignment alignment;
    if (!align_texts(reference, copy, within, &alignment, &failure))
        die("%s", failure.text);
    if (!write_listing(&alignment, stderr))
        die("cannot write standard error: %s", strerror(errno));
    say_detail("%zu right, %zu substituted, %zu deleted, %zu inserted", alignment.counts[EDIT_NONE],
               alignment.counts[EDIT_SUBSTITUTION], alignment.counts[EDIT_DELETION],
               alignment.counts[EDIT_INSERTION]);
    free(alignment.edits);
    return alignment_errors(&alignment);
}

/* With enough decimals that a single error shows. */
static void print_score(size_t errors, size_t length)
{
    int decimals = MAX(4, (int)ceil(log10((double)length)));
    print("%.*f\t%zu\t%zu\n", decimals, (double)errors / (double)length, errors, length);
    flush_output();
}

int main(int argc, char **argv)
{
    struct settings settings = {0};
    struct failure failure;
    parse_settings(argc, argv, &settings);
    if (!setlocale(LC_CTYPE, "C.UTF-8")) /* not the user's, on which no score may depend */
        say_warning("there is no C.UTF-8 locale, so only ASCII has case and spacing; install it");
    struct text reference = load_text(settings.reference_path, settings.rules, true);
    struct text copy = load_text(settings.copy_path, settings.rules, false);
    size_t errors, length = reference.length;
    if (is_verbose())
        errors = show_alignment(reference, copy, settings.within);
    else if (!levenshtein_distance(reference, copy, settings.within, &errors, &failure))
        die("%s", failure.text);
    free(reference.characters);
    free(copy.characters);
    print_score(errors, length);
    if (settings.max_text && settings.max_scale * (double)errors / (double)length > settings.max) {
        say_warning("the rate, %zu in %zu, is above --max %s", errors, length, settings.max_text);
        return EXIT_FAILURE;
    }
    return EXIT_SUCCESS;
}
