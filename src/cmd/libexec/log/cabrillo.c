#include "cmd/libexec/log/cabrillo.h"

#include "base/dial.h"
#include "base/unicode.h"
#include "base/utc.h"
#include "cli/messages.h"
#include "cli/station_options.h"
#include "cmd/libexec/log/picking.h"
#include "modes/families.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { LINE_SIZE = 2 * ADIF_VALUE_SIZE + 128, WORD_SIZE = 32 };
static const double LOWEST_NAMED_HZ = 50e6;
/* No contest has a break that is this long. */
static const double LONGEST_BREAK_S = 3 * SECONDS_PER_DAY;

/* From 50 MHz up, a band's name stands for the frequency. */
static const struct {
    const char *band, *name, *category;
} HIGH_BANDS[] = {{"6m", "50", "6M"},       {"4m", "70", "4M"},       {"2m", "144", "2M"},
                  {"1.25m", "222", "222"},  {"70cm", "432", "432"},   {"33cm", "902", "902"},
                  {"23cm", "1.2G", "1.2G"}, {"13cm", "2.3G", "2.3G"}, {"9cm", "3.4G", "3.4G"},
                  {"6cm", "5.7G", "5.7G"},  {"3cm", "10G", "10G"},    {"1.25cm", "24G", "24G"}};

struct cabrillo_mode {
    const char *name, *category;
};

struct entry {
    const struct config *settings;
    bool has_locators;
    struct qso_line {
        double start_s;
        size_t place;
        char text[LINE_SIZE];
    } * lines;
    size_t count, room, left_out;
    char call[WORD_SIZE], band[WORD_SIZE], mode[WORD_SIZE]; /* for the header */
};

static struct cabrillo_mode mode_of(const struct adif_record *record)
{
    static const char *const phone[] = {"SSB", "USB", "LSB", "AM"};
    const char *mode = record->values[FIELD_MODE];
    const struct family *family = family_named(mode);
    for (size_t i = 0; i < COUNT_OF(phone); i++)
        if (strcmp(mode, phone[i]) == 0)
            return (struct cabrillo_mode){"PH", "SSB"};
    return family && family->cabrillo_mode ? (struct cabrillo_mode){family->cabrillo_mode, mode}
           : strcmp(mode, "FM") == 0       ? (struct cabrillo_mode){mode, mode}
                                           : (struct cabrillo_mode){"DG", "DIGI"};
}

/* Returns the band's category. `text` is empty if the frequency is not known. */
static const char *write_frequency(const struct adif_record *record, char text[WORD_SIZE])
{
    double freq_hz = adif_freq_hz(record);
    *text = '\0';
    for (size_t i = 0; i < COUNT_OF(HIGH_BANDS); i++)
        if (strcmp(adif_band(record), HIGH_BANDS[i].band) == 0) {
            format_text(text, WORD_SIZE, "%s", HIGH_BANDS[i].name);
            return HIGH_BANDS[i].category;
        }
    if (freq_hz < LOWEST_NAMED_HZ)
        format_text(text, WORD_SIZE, "%.0f", floor(freq_hz / 1e3));
    return adif_band(record);
}

static bool is_plain_ascii(const char *text)
{
    while (*text >= ' ' && *text <= '~')
        text++;
    return !*text;
}

/* The list of what a contact lacks grows by `name`, unless the value is fit to write. */
static const char *need(const char *value, const char *name, bool is_one_word,
                        struct failure *lacks)
{
    if (!*value || !is_plain_ascii(value) || (is_one_word && strchr(value, ' ')))
        append_text(lacks->text, sizeof lacks->text, "%s%s", *lacks->text ? ", " : "", name);
    return value;
}

static void append_side(const struct entry *entry, const struct adif_record *record, bool is_ours,
                        const char *call, char line[LINE_SIZE], struct failure *lacks)
{
    const char *locator = record->values[is_ours ? FIELD_MY_GRIDSQUARE : FIELD_GRIDSQUARE];
    char exchange[ADIF_VALUE_SIZE];
    append_text(line, LINE_SIZE, " %-13.20s ",
                need(call, is_ours ? "your call" : "the call", true, lacks));
    if (entry->has_locators) {
        locator = is_ours && !*locator ? config_text(entry->settings, "locator") : locator;
        append_text(line, LINE_SIZE, "%-6.4s",
                    need(locator, is_ours ? "your locator" : "their locator", true, lacks));
        return;
    }
    append_text(line, LINE_SIZE, "%-3.8s ",
                need(record->values[is_ours ? FIELD_RST_SENT : FIELD_RST_RCVD],
                     is_ours ? "the report sent" : "the report received", true, lacks));
    append_text(line, LINE_SIZE, "%-6s",
                need(adif_exchange(record, is_ours, exchange),
                     is_ours ? "the exchange sent" : "the exchange received", false, lacks));
}

static const char *own_call(const struct entry *entry, const struct adif_record *record)
{
    return *record->values[FIELD_STATION_CALLSIGN] ? record->values[FIELD_STATION_CALLSIGN]
           : *record->values[FIELD_OPERATOR]       ? record->values[FIELD_OPERATOR]
                                                   : config_text(entry->settings, "mycall");
}

/* A category holds while all contacts agree on it. */
static void note_category(char category[WORD_SIZE], const char *value, const char *mixed)
{
    format_text(category, WORD_SIZE, "%s",
                !*category || strcasecmp(category, value) == 0 ? value : mixed);
    upper_case_ascii(category);
}

static void keep_line(struct entry *entry, const struct qso_line *line)
{
    if (entry->count == entry->room) {
        entry->room = 2 * entry->room + 1;
        entry->lines = or_die(reallocarray(entry->lines, entry->room, sizeof *line),
                              &(struct failure){"out of memory"});
    }
    entry->lines[entry->count++] = *line;
}

static void take_record(void *context, const struct adif_record *record)
{
    struct entry *entry = context;
    struct qso_line line = {adif_start_s(record), entry->count, ""};
    struct failure lacks = {""};
    char freq[WORD_SIZE], time[UTC_TEXT_SIZE] = "", call[SHOWN_SIZE];
    const char *band = write_frequency(record, freq);
    if (!isnan(line.start_s))
        utc_format(line.start_s, UTC_DATE_AND_TIME, time);
    need(time, "the time", false, &lacks);
    need(record->values[FIELD_MODE], "the mode", false, &lacks);
    format_text(line.text, LINE_SIZE, "%5s %s %.13s%.2s", need(freq, "the frequency", true, &lacks),
                mode_of(record).name, time, time + strlen("2026-02-14 18:"));
    append_side(entry, record, true, own_call(entry, record), line.text, &lacks);
    append_side(entry, record, false, record->values[FIELD_CALL], line.text, &lacks);
    if (*lacks.text) {
        say_error("the contact with %s%s%.16s is left out; it lacks %s",
                  *record->values[FIELD_CALL] ? shown(record->values[FIELD_CALL], call) : "nobody",
                  *time ? " at " : "", time, lacks.text);
        entry->left_out++;
        return;
    }
    for (size_t end = strlen(upper_case_ascii(line.text)); line.text[end - 1] == ' ';)
        line.text[--end] = '\0';
    keep_line(entry, &line);
    note_category(entry->call, own_call(entry, record), "?");
    note_category(entry->band, band, "ALL");
    note_category(entry->mode, mode_of(record).category, "MIXED");
}

static int earliest_first(const void *one, const void *other)
{
    const struct qso_line *a = one, *b = other;
    return a->start_s != b->start_s ? (a->start_s > b->start_s) - (a->start_s < b->start_s)
                                    : (a->place > b->place) - (a->place < b->place);
}

static size_t tag_length(const char *word)
{
    return strspn(word, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-");
}

static bool has_tag(const char *word, const char *tag)
{
    return tag_length(word) == strlen(tag) && strncasecmp(word, tag, strlen(tag)) == 0;
}

static void check_header(const struct options *options)
{
    for (size_t i = 1; i < options->word_count; i++) {
        const char *word = options->words[i];
        if (tag_length(word) == 0 || word[tag_length(word)] != '=' || !is_plain_ascii(word) ||
            has_tag(word, "QSO") || has_tag(word, "START-OF-LOG") || has_tag(word, "END-OF-LOG"))
            die_of_usage("'%s' is no line for the header; give TAG=VALUE in ASCII, as in "
                         "CATEGORY-POWER=HIGH",
                         word);
    }
}

/* Unless the user has given that tag. Returns whether it was printed. */
static bool print_usual(const struct options *options, const char *tag, const char *value)
{
    for (size_t i = 1; i < options->word_count; i++)
        if (has_tag(options->words[i], tag))
            return false;
    if (*value)
        print("%s: %s\n", tag, value);
    return true;
}

static void print_given(char *word)
{
    char *value = word + tag_length(word);
    *value++ = '\0';
    upper_case_ascii(word);
    if (*value)
        print("%s: %s\n", word,
              strncmp(word, "CATEGORY-", strlen("CATEGORY-")) == 0 ? upper_case_ascii(value)
                                                                   : value);
}

static void print_header(const struct options *options, const struct entry *entry,
                         const char *contest)
{
    const char *mycall = config_text(entry->settings, "mycall");
    bool has_one_call = strcmp(entry->call, "?") != 0;
    print("START-OF-LOG: 3.0\n");
    print_usual(options, "CREATED-BY", "hampipe " HAMPIPE_VERSION);
    print_usual(options, "CONTEST", contest);
    print_usual(options, "CALLSIGN", has_one_call ? entry->call : mycall);
    print_usual(options, "CATEGORY-OPERATOR", "SINGLE-OP");
    print_usual(options, "CATEGORY-BAND", entry->band);
    print_usual(options, "CATEGORY-MODE", entry->mode);
    if (print_usual(options, "CATEGORY-POWER", "LOW"))
        say_warning("the power is entered as LOW; for another, add CATEGORY-POWER=HIGH or QRP");
    print_usual(options, "GRID-LOCATOR", config_text(entry->settings, "locator"));
    for (size_t i = 1; i < options->word_count; i++)
        print_given(options->words[i]);
    if (!has_one_call)
        say_warning("these contacts were made under more than one call of yours");
}

static void print_contacts(struct entry *entry)
{
    char time[UTC_TEXT_SIZE];
    qsort(entry->lines, entry->count, sizeof *entry->lines, earliest_first);
    double resumed_s = 0;
    for (size_t i = 0; i < entry->count; i++) {
        print("QSO: %s\n", entry->lines[i].text);
        if (i > 0 && entry->lines[i].start_s > entry->lines[i - 1].start_s + LONGEST_BREAK_S)
            resumed_s = entry->lines[i].start_s;
    }
    print("END-OF-LOG:\n");
    if (resumed_s > 0)
        say_warning("this seems to hold more than one contest; for the last, give --start %.10s",
                    utc_format(resumed_s, UTC_ISO, time));
}

int write_cabrillo(int argc, char **argv)
{
    struct options options = {
        .program = "hampipe log",
        .operands = "cabrillo --contest NAME [TAG=VALUE]...",
        .summary = "Write a contest entry in Cabrillo 3. Each TAG=VALUE is a line of its header.",
        .examples = "  hampipe log cabrillo --contest CQ-WPX-RTTY --start 2026-02-14 \\\n"
                    "    --end 2026-02-15 CATEGORY-POWER=LOW 'NAME=Ann Other' >n0call.log\n"};
    struct picking picking = {0};
    struct entry entry = {0};
    const char *name = "";
    char contest[2 * WORD_SIZE];
    option_text(&options, "--contest NAME", &name, "as its sponsor spells it");
    option_flag(&options, "--locators", &entry.has_locators, "the exchange is the locators alone");
    add_picking_options(&options, &picking);
    options_parse(&options, argc, argv);
    if (!*name || name[tag_length(name)] || !format_text(contest, sizeof contest, "%s", name))
        die_of_usage(
            "give --contest and a name of letters, digits and hyphens, such as CQ-WPX-RTTY");
    check_header(&options);
    struct config *settings = load_config();
    entry.settings = settings;
    pick_records(&options, &picking, settings, take_record, &entry);
    if (entry.count == 0)
        die("there is no %scontact to enter", entry.left_out ? "whole " : "");
    print_header(&options, &entry, upper_case_ascii(contest));
    print_contacts(&entry);
    flush_output();
    free(entry.lines);
    return entry.left_out ? EXIT_FAILURE : EXIT_SUCCESS;
}
