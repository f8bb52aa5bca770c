#include "cli/encode.h"
#include "modes/cw/cw.h"

int main(int argc, char **argv)
{
    struct options options = {.program = "cwenc",
                              .operands = "[FILE]...",
                              .summary = "Turn text into Morse audio. Write a prosign as <SK>.",
                              .examples = "  echo 'CQ DE N0CALL <KN>' | cwenc --wpm 25 | cwdec\n"
                                          "  cwenc --farnsworth 8 -o practice.mp3 story.txt\n"};
    struct encoder_settings settings;
    add_encoder_options(&options, &settings, &cw_family);
    options_parse(&options, argc, argv);
    return run_encoder(&options, &settings);
}
