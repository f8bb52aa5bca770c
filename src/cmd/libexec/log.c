/* hampipe log */

#include "station/log.h"
#include "cli/messages.h"
#include "cli/station_options.h"
#include "cmd/libexec/log/cabrillo.h"
#include "cmd/libexec/log/list.h"
#include "cmd/libexec/log/qso.h"

#include <stdlib.h>
#include <string.h>

static void add_note(const struct options *options, const char *path)
{
    struct log log;
    struct failure failure;
    bool written =
        log_open(&log, path ? path : config_text(load_config(), "log"), DATES_YMD, false, &failure);
    for (size_t i = 1; written && i < options->word_count; i++)
        written =
            log_text(&log, LOG_INSERTING, " ", i > 1, &failure) &&
            log_text(&log, LOG_INSERTING, options->words[i], strlen(options->words[i]), &failure);
    if (!written || !log_close(&log, &failure))
        die("%s", failure.text);
}

int main(int argc, char **argv)
{
    struct options options = {
        .program = "hampipe log",
        .operands = "note TEXT... | qso [CALL] | list | cabrillo",
        .summary = "Add a note or a contact to the logs. list and cabrillo have their own --help.",
        .examples = "  hampipe log note 'moved to 40 m'\n"
                    "  hampipe log qso K1ABC -m cw --received 579 --mhz 7.0305\n"};
    const char *path = NULL;
    struct qso_request request = {0};
    const char *action = argc > 1 ? argv[1] : "";
    if (strcmp(action, "list") == 0)
        return list_log(argc, argv);
    if (strcmp(action, "cabrillo") == 0)
        return write_cabrillo(argc, argv);
    option_text(&options, "--log FILE", &path, "the file (the setting log, or logbook)");
    size_t first_for_qso = options.count;
    add_qso_options(&options, &request);
    size_t end_for_qso = options.count;
    options_parse(&options, argc, argv);

    if (options.word_count > 0 && strcmp(options.words[0], "qso") == 0) {
        add_qso(&options, &request, path);
        return EXIT_SUCCESS;
    }
    if (options.word_count < 2 || strcmp(options.words[0], "note") != 0)
        die_of_usage(
            "give note and then the text, or qso and then the call, or first list or cabrillo");
    for (size_t i = first_for_qso; i < end_for_qso; i++)
        if (options.declared[i].given)
            die_of_usage("--%s is for hampipe log qso, not note", options.declared[i].name);
    add_note(&options, path);
    return EXIT_SUCCESS;
}
