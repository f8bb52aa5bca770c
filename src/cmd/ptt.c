#include "base/process.h"
#include "base/utc.h"
#include "cli/messages.h"
#include "cli/options.h"
#include "cmd/ptt/keyed_command.h"
#include "rig/spec.h"

#include <unistd.h>

enum { EXIT_NOT_FOUND = 127 };

int main(int argc, char **argv)
{
    struct options options = {
        .program = "ptt",
        .operands = "--ptt SPEC -- COMMAND...",
        .operands_end_options = true,
        .summary =
            "Key a transmitter while COMMAND plays the audio on standard input.\n"
            "SPEC is rts:DEVICE, dtr:DEVICE, gpio:LINE:DEVICE (each also as rts-low: etc.),\n"
            "cm108:[PIN:]DEVICE, hamlib:MODEL[@BAUD][,NAME=VALUE]...:DEVICE,\n"
            "rigctld:HOST:PORT, flrig:HOST:PORT, or vox for none.",
        .examples = "  cwenc cq.txt | ptt --ptt rts:/dev/ttyUSB0 -- sndout -D plughw:1\n"
                    "  pskmod cq.txt | ptt --ptt hamlib:3073@19200:/dev/ttyUSB0 -- sndout\n"};
    struct keyed_command command = {.timeout_s = PTT_TIMEOUT_S, .stall_s = PTT_STALL_S};
    struct rig_spec spec;
    struct failure failure;
    double lead_ms = PTT_LEAD_MS, tail_ms = PTT_TAIL_MS;
    const char *at = NULL;
    option_text(&options, "--ptt SPEC", &command.spec, "how the radio is keyed");
    option_number(&options, "--lead MS", &lead_ms, 0, PTT_LONGEST_DELAY_MS,
                  "from keying to the first audio (100)");
    option_number(&options, "--tail MS", &tail_ms, 0, PTT_LONGEST_DELAY_MS,
                  "from the end of COMMAND to unkeying (50)");
    option_number(&options, "--timeout SECONDS", &command.timeout_s, 0.1, SECONDS_PER_DAY,
                  "the longest transmission (600)");
    option_number(&options, "--stall SECONDS", &command.stall_s, PTT_STALL_RANGE,
                  "the longest halt in the audio (0.8)");
    option_text(&options, "--at TIME", &at, "hold the audio back until this time in UTC");
    options_parse(&options, argc, argv);

    if (!command.spec || options.word_count == 0)
        die_of_usage("%s is missing; see ptt --help", command.spec ? "the command" : "--ptt");
    if (!rig_spec_parse(command.spec, &spec, &failure))
        die_of_usage("%s", failure.text);
    if (at && (!utc_parse(at, &command.at_utc_s) || command.at_utc_s < SECONDS_PER_DAY))
        die_of_usage("--at cannot be '%s'; give 2026-06-27T18:00:01 or @SECONDS", at);
    if (isatty(STDIN_FILENO))
        die_of_usage("standard input is a terminal; pipe audio in");
    if (!command_exists(options.words[0])) {
        say_error("cannot run %s: there is no such command", options.words[0]);
        return EXIT_NOT_FOUND;
    }
    command.words = options.words;
    command.lead_s = lead_ms / 1000;
    command.tail_s = tail_ms / 1000;
    return run_keyed_command(&command);
}
