#include "cli/encode.h"
#include "cli/messages.h"
#include "modes/cw/cw.h"

int main(int argc, char **argv)
{
    struct options options = {.program = "cwenc",
                              .operands = "[FILE]...",
                              .summary = "Turn text into Morse audio. Write a prosign as <SK>.",
                              .examples = "  echo 'CQ DE N0CALL <KN>' | cwenc --wpm 25 | cwdec\n"
                                          "  cwenc --farnsworth 8 -o practice.mp3 story.txt\n"};
    struct encoder_settings settings;
    struct cw_settings *cw = &settings.tx.cw;
    add_encoder_options(&options, &settings, &cw_sender, "cw");
    option_number(&options, "--wpm N", &cw->wpm, CW_LEAST_WPM, CW_MOST_WPM, "words a minute (20)");
    option_number(&options, "--farnsworth WPM", &cw->farnsworth_wpm, 1, CW_MOST_WPM,
                  "stretch the gaps to this overall speed");
    option_number(&options, "--weight PERCENT", &cw->weight_percent, 25, 75,
                  "a dot's share of itself and its gap (50)");
    option_choice(&options, "--alphabet NAME", &cw->alphabet, morse_alphabet_names,
                  "latin (default), cyrillic or greek");
    options_parse(&options, argc, argv);
    if (cw->farnsworth_wpm > cw->wpm)
        die_of_usage("--farnsworth %g is faster than --wpm %g; give at most that",
                     cw->farnsworth_wpm, cw->wpm);
    return run_encoder(&options, &settings);
}
