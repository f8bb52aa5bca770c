/* hampipe rig */

#include "cli/messages.h"
#include "cli/station_options.h"
#include "station/cat.h"

#include <stdlib.h>
#include <string.h>

/* "freq" or "mode" alone reads one of them, and values set them. */
static struct dial_request read_request(const struct options *options)
{
    struct dial_request request = {0};
    struct failure failure;
    for (size_t i = 0; i < options->word_count; i++) {
        const char *word = options->words[i];
        if (strcmp(word, "freq") == 0)
            request.reads_dial = true;
        else if (strcmp(word, "mode") == 0)
            request.reads_mode = true;
        else if (*word < '0' || *word > '9')
            format_text(request.mode, sizeof request.mode, "%s", *word ? word : " ");
        else if (!parse_dial(word, &request.dial_hz, &failure))
            die_of_usage("%s", failure.text);
    }
    request.reads_dial = options->word_count == 0 || (request.reads_dial && request.dial_hz == 0);
    request.reads_mode = options->word_count == 0 || (request.reads_mode && !*request.mode);
    return request;
}

int main(int argc, char **argv)
{
    struct options options = {.program = "hampipe rig",
                              .operands = "[freq] [DIAL] [mode] [MODE]",
                              .summary = "Read or set the radio's dial frequency and mode.",
                              .examples = "  hampipe rig\n  hampipe rig 14.070MHz USB\n"};
    const char *rig_text = NULL, *ptt_text = NULL;
    bool dry_run = false;
    option_text(&options, "--rig SPEC", &rig_text, "hamlib:, rigctld: or flrig:, as in ptt(1)");
    option_text(&options, "--ptt SPEC", &ptt_text, "serves if it is one of those");
    option_flag(&options, "--dry-run", &dry_run, "only check the request");
    options_parse(&options, argc, argv);

    struct dial_request request = read_request(&options);
    struct cat cat;
    struct failure failure;
    if (!cat_choose(&cat, load_config(), rig_text, ptt_text, &failure))
        die_of_usage("%s", failure.text);
    if (!cat.wiring.has_dial)
        die(NO_CAT);
    if (dry_run)
        return EXIT_SUCCESS;

    struct guard_answer answer = *cat_ask(&cat, &request, TAKEN_PATIENCE_S);
    cat_close(&cat);
    if (answer.result != GUARD_DONE)
        die("%s", answer.failure.text);
    if (request.reads_dial)
        print("%.0f%s", answer.reading.dial_hz, request.reads_mode ? " " : "\n");
    if (request.reads_mode)
        print("%s\n", answer.reading.mode);
    flush_output();
    return EXIT_SUCCESS;
}
