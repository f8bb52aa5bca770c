#include "cli/decode.h"
#include "modes/rtty/rtty.h"

int main(int argc, char **argv)
{
    struct options options = {
        .program = "rttydemod",
        .operands = "[FILE]...",
        .summary = "Turn RTTY, ASCII, modem or NAVTEX audio into text. It finds the settings.",
        .examples = "  rttydemod weather.wav\n"
                    "  sndin | rttydemod -v -f 2210\n"};
    struct decoder_settings settings;
    add_decoder_options(&options, &settings, &rtty_family);
    options_parse(&options, argc, argv);
    return run_decoder(&options, &settings);
}
