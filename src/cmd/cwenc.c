#include "cli/encode.h"
#include "modes/cw/cw.h"
#include "rig/key_edges.h"

int main(int argc, char **argv)
{
    struct options options = {.program = "cwenc",
                              .operands = "[FILE]...",
                              .summary = "Turn text into Morse audio. Write a prosign as <SK>.",
                              .examples = "  echo 'CQ DE N0CALL <KN>' | cwenc --wpm 25 | cwdec\n"
                                          "  cwenc --farnsworth 8 -o practice.mp3 story.txt\n"};
    struct encoder_settings settings;
    add_encoder_options(&options, &settings, &cw_family);
    option_flag(&options, "--key", &settings.writes_key,
                "print when the key goes down and up, and no audio");
    option_number(&options, "--key-start SECONDS", &settings.key_start_s, 0, LATEST_EDGE_S, NULL);
    options_parse(&options, argc, argv);
    options_exclude(&options, "key", "output");
    options_exclude(&options, "key", "type");
    options_exclude(&options, "key", "shift");
    return run_encoder(&options, &settings);
}
