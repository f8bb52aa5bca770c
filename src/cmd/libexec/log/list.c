#include "cmd/libexec/log/list.h"

#include "base/unicode.h"
#include "base/utc.h"
#include "cli/json.h"
#include "cli/messages.h"
#include "cli/station_options.h"
#include "cmd/libexec/log/picking.h"

#include <stdlib.h>
#include <string.h>

struct listing {
    bool is_json;
    size_t count;
};

static void print_word(const char *value, int width)
{
    char text[SHOWN_SIZE];
    print("  %*s", width, *value ? shown(value, text) : "-");
}

static void print_line(const struct adif_record *record)
{
    static const enum adif_field remarks[] = {FIELD_GRIDSQUARE, FIELD_NAME, FIELD_COMMENT};
    char time[UTC_TEXT_SIZE], mhz[32] = "", exchange[ADIF_VALUE_SIZE], text[SHOWN_SIZE];
    double start_s = adif_start_s(record);
    if (!isnan(adif_freq_hz(record)))
        format_text(mhz, sizeof mhz, "%.6f", adif_freq_hz(record) / 1e6);
    print("%-20s", isnan(start_s) ? "-" : utc_format(start_s, UTC_ISO, time));
    print_word(record->values[FIELD_CALL], -10);
    print_word(adif_band(record), 4);
    print_word(mhz, 10);
    print_word(adif_mode(record), -6);
    for (int is_ours = 1; is_ours >= 0; is_ours--) {
        print_word(record->values[is_ours ? FIELD_RST_SENT : FIELD_RST_RCVD], 3);
        if (*adif_exchange(record, is_ours, exchange))
            print(" %s", shown(exchange, text));
    }
    for (size_t i = 0; i < COUNT_OF(remarks); i++)
        if (*record->values[remarks[i]])
            print_word(record->values[remarks[i]], 0);
    print("\n");
}

static void json_value(const char *name, const char *value)
{
    char text[SHOWN_SIZE];
    json_string(name, *value ? shown(value, text) : NULL);
}

static void json_time(const char *name, double time_s)
{
    char time[UTC_TEXT_SIZE];
    json_string(name, isnan(time_s) ? NULL : utc_format(time_s, UTC_ISO, time));
}

static void print_json(const struct adif_record *record)
{
    static const struct {
        const char *name;
        enum adif_field field;
    } texts[] = {{"sent", FIELD_RST_SENT},      {"received", FIELD_RST_RCVD},
                 {"locator", FIELD_GRIDSQUARE}, {"name", FIELD_NAME},
                 {"comment", FIELD_COMMENT},    {"mycall", FIELD_STATION_CALLSIGN}};
    char exchange[ADIF_VALUE_SIZE];
    json_begin("contact");
    json_value("call", record->values[FIELD_CALL]);
    json_time("utc", adif_start_s(record));
    json_time("end", adif_end_s(record));
    json_value("band", adif_band(record));
    json_number("mhz", adif_freq_hz(record) / 1e6, 6);
    json_value("mode", adif_mode(record));
    json_value("exchange", adif_exchange(record, true, exchange));
    json_value("their_exchange", adif_exchange(record, false, exchange));
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        json_value(texts[i].name, record->values[texts[i].field]);
    json_end();
}

static void take_record(void *context, const struct adif_record *record)
{
    struct listing *listing = context;
    listing->count++;
    (listing->is_json ? print_json : print_line)(record);
}

int list_log(int argc, char **argv)
{
    struct options options = {
        .program = "hampipe log",
        .operands = "list [CALL]",
        .summary = "Print the contacts: UTC, call, band, MHz, mode, what was sent, and what came.",
        .examples = "  hampipe log list --date today --band 20m\n"
                    "  hampipe log list 'VK*' -m ft8 --json\n"};
    struct picking picking = {0};
    struct listing listing = {0};
    add_picking_options(&options, &picking);
    option_flag(&options, "--json", &listing.is_json, "an object for each");
    options_parse(&options, argc, argv);
    if (options.word_count > (picking.call ? 1 : 2))
        die_of_usage("unexpected '%s'; give one call, and the rest as options",
                     options.words[options.word_count - 1]);
    picking.call = options.word_count == 2 ? options.words[1] : picking.call;
    pick_records(&options, &picking, load_config(), take_record, &listing);
    flush_output();
    if (listing.count == 0)
        say_warning("the log has no such contact");
    return EXIT_SUCCESS;
}
