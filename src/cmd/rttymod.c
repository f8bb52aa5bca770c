#include "cli/encode.h"
#include "modes/rtty/rtty.h"

int main(int argc, char **argv)
{
    struct options options = {.program = "rttymod",
                              .operands = "[FILE]...",
                              .summary =
                                  "Turn text into RTTY, ASCII, telephone modem or NAVTEX audio.",
                              .examples = "  echo 'CQ CQ DE N0CALL' | rttymod | rttydemod\n"
                                          "  rttymod --mark 2125 --space 2295 -o cq.wav cq.txt\n"};
    struct encoder_settings settings;
    add_encoder_options(&options, &settings, &rtty_family);
    option_flag(&options, "--raw-text", &settings.text.raw, NULL);
    options_parse(&options, argc, argv);
    return run_encoder(&options, &settings);
}
