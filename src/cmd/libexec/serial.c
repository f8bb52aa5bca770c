/* hampipe serial */

#include "cli/messages.h"
#include "cli/station_options.h"

#include <stdlib.h>
#include <string.h>

int main(int argc, char **argv)
{
    struct options options = {.program = "hampipe serial",
                              .operands = "[up | down | reset | N]",
                              .summary =
                                  "Print the contest serial number, after changing it if asked.",
                              .examples = "  hampipe serial up\n"};
    struct failure failure;
    char checked[VALUE_SIZE];
    options_parse(&options, argc, argv);
    const char *word = options.word_count ? options.words[0] : "";
    int step = strcmp(word, "up") == 0 ? 1 : strcmp(word, "down") == 0 ? -1 : 0, serial = 0;
    if (options.word_count > 1)
        die_of_usage("unexpected '%s'; give up, down, reset or a number", options.words[1]);
    if (!step && !check_value(config_key_named("serial"), strcmp(word, "reset") == 0 ? "1" : word,
                              checked, &failure))
        die_of_usage("%s, or up, down or reset", failure.text);
    if (*word)
        warn_before_rewriting_config();
    if (step ? !config_step_serial(step, &serial, &failure)
             : *word && !config_save("serial", checked, &failure))
        die("%s", failure.text);
    print("%03d\n", step ? MAX(serial + step, 1) : (int)config_number(load_config(), "serial"));
    flush_output();
    return EXIT_SUCCESS;
}
