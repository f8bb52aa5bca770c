/* hampipe log */

#include "station/log.h"
#include "cli/messages.h"
#include "cli/station_options.h"

#include <stdlib.h>
#include <string.h>

int main(int argc, char **argv)
{
    struct options options = {.program = "hampipe log",
                              .operands = "note TEXT...",
                              .summary = "Add a note to the log.",
                              .examples = "  hampipe log note 'moved to 40 m'\n"};
    const char *path = NULL;
    struct log log;
    struct failure failure;
    option_text(&options, "--log FILE", &path, "the log (the one in the settings)");
    options_parse(&options, argc, argv);
    if (options.word_count < 2 || strcmp(options.words[0], "note") != 0)
        die_of_usage("give note and then the text");

    bool written =
        log_open(&log, path ? path : config_text(load_config(), "log"), DATES_YMD, false, &failure);
    for (size_t i = 1; written && i < options.word_count; i++)
        written =
            log_text(&log, LOG_INSERTING, " ", i > 1, &failure) &&
            log_text(&log, LOG_INSERTING, options.words[i], strlen(options.words[i]), &failure);
    if (!written || !log_close(&log, &failure))
        die("%s", failure.text);
    return EXIT_SUCCESS;
}
