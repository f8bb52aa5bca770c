#include "cli/encode.h"
#include "modes/hell/hell.h"

int main(int argc, char **argv)
{
    struct options options = {.program = "hellmod",
                              .operands = "[FILE]...",
                              .summary = "Turn text into Feld Hell audio.",
                              .examples = "  echo 'CQ DE N0CALL' | hellmod | helldemod\n"
                                          "  hellmod -f 980 -o cq.wav cq.txt\n"};
    struct encoder_settings settings;
    add_encoder_options(&options, &settings, &hell_family);
    options_parse(&options, argc, argv);
    return run_encoder(&options, &settings);
}
