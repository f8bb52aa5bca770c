#include "cli/decode.h"
#include "modes/psk/psk.h"

int main(int argc, char **argv)
{
    struct options options = {
        .program = "pskdemod",
        .operands = "[FILE]...",
        .summary = "Turn BPSK or QPSK audio into text. It finds the signal and its mode by itself.",
        .examples = "  pskdemod recording.mp3\n"
                    "  sndin | pskdemod -v -f 1000\n"};
    struct decoder_settings settings;
    add_decoder_options(&options, &settings, &psk_family);
    options_parse(&options, argc, argv);
    return run_decoder(&options, &settings);
}
