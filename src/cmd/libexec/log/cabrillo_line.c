#include "cmd/libexec/log/cabrillo_line.h"

#include "base/unicode.h"
#include "base/utc.h"
#include "modes/families.h"

#include <math.h>
#include <string.h>

static const double LOWEST_NAMED_HZ = 50e6;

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
static const char *write_frequency(const struct adif_record *record, char text[CABRILLO_WORD_SIZE])
{
    double freq_hz = adif_freq_hz(record);
    *text = '\0';
    for (size_t i = 0; i < COUNT_OF(HIGH_BANDS); i++)
        if (strcmp(adif_band(record), HIGH_BANDS[i].band) == 0) {
            format_text(text, CABRILLO_WORD_SIZE, "%s", HIGH_BANDS[i].name);
            return HIGH_BANDS[i].category;
        }
    if (freq_hz < LOWEST_NAMED_HZ)
        format_text(text, CABRILLO_WORD_SIZE, "%.0f", floor(freq_hz / 1e3));
    return adif_band(record);
}

bool is_plain_ascii(const char *text)
{
    while (*text >= ' ' && *text <= '~')
        text++;
    return !*text;
}

/* Returns the value. If it is not fit to write, the line lacks `name`. */
static const char *need(struct cabrillo_line *line, const char *value, const char *name,
                        bool is_one_word)
{
    if (!*value || !is_plain_ascii(value) || (is_one_word && strchr(value, ' ')))
        append_text(line->lacks, sizeof line->lacks, "%s%s", *line->lacks ? ", " : "", name);
    return value;
}

/* `locator` is NULL unless that is the exchange. */
static void append_side(struct cabrillo_line *line, const struct adif_record *record, bool is_ours,
                        const char *locator)
{
    char exchange[ADIF_VALUE_SIZE];
    append_text(line->text, sizeof line->text, " %-13s ",
                need(line, is_ours ? line->own_call : line->call,
                     is_ours ? "your call" : "the call", true));
    if (locator) {
        append_text(line->text, sizeof line->text, "%-6.4s",
                    need(line, locator, is_ours ? "your locator" : "their locator", true));
        return;
    }
    append_text(line->text, sizeof line->text, "%-3.8s ",
                need(line, record->values[is_ours ? FIELD_RST_SENT : FIELD_RST_RCVD],
                     is_ours ? "the report sent" : "the report received", true));
    append_text(line->text, sizeof line->text, "%-6s",
                need(line, adif_exchange(record, is_ours, exchange),
                     is_ours ? "the exchange sent" : "the exchange received", false));
}

static const char *first_given(const char *one, const char *other)
{
    return *one ? one : other;
}

static void put_word(char word[CABRILLO_WORD_SIZE], const char *text)
{
    format_text(word, CABRILLO_WORD_SIZE, "%s", text);
    upper_case_ascii(word);
}

struct cabrillo_line cabrillo_line_of(const struct adif_record *record,
                                      const struct config *settings, bool has_locators)
{
    const char(*values)[ADIF_VALUE_SIZE] = record->values;
    struct cabrillo_line line = {.start_s = isnan(adif_start_s(record)) ? 0 : adif_start_s(record)};
    char freq[CABRILLO_WORD_SIZE], time[UTC_TEXT_SIZE] = "";
    put_word(line.call, values[FIELD_CALL]);
    put_word(line.own_call,
             first_given(values[FIELD_STATION_CALLSIGN],
                         first_given(values[FIELD_OPERATOR], config_text(settings, "mycall"))));
    put_word(line.band, write_frequency(record, freq));
    put_word(line.mode, mode_of(record).category);
    if (line.start_s > 0)
        utc_format(line.start_s, UTC_DATE_AND_TIME, time);
    need(&line, time, "the time", false);
    need(&line, values[FIELD_MODE], "the mode", false);
    format_text(line.text, sizeof line.text, "%5s %s %.13s%.2s",
                need(&line, freq, "the frequency", true), mode_of(record).name, time,
                time + strlen("2026-02-14 18:"));
    append_side(&line, record, true,
                has_locators
                    ? first_given(values[FIELD_MY_GRIDSQUARE], config_text(settings, "locator"))
                    : NULL);
    append_side(&line, record, false, has_locators ? values[FIELD_GRIDSQUARE] : NULL);
    for (size_t end = strlen(upper_case_ascii(line.text)); end > 0 && line.text[end - 1] == ' ';)
        line.text[--end] = '\0';
    return line;
}
