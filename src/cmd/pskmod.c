#include "cli/encode.h"
#include "modes/psk/psk.h"

int main(int argc, char **argv)
{
    struct options options = {.program = "pskmod",
                              .operands = "[FILE]...",
                              .summary = "Turn text into BPSK or QPSK audio.",
                              .examples = "  echo 'CQ CQ de N0CALL' | pskmod | pskdemod\n"
                                          "  pskmod -m qpsk63 -f 1000 -o reply.wav reply.txt\n"};
    struct encoder_settings settings;
    add_encoder_options(&options, &settings, &psk_family);
    option_flag(&options, "--raw-text", &settings.text.raw, NULL);
    options_parse(&options, argc, argv);
    return run_encoder(&options, &settings);
}
