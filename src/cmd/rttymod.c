#include "cli/encode.h"
#include "cli/rtty_options.h"
#include "modes/rtty/rtty.h"

int main(int argc, char **argv)
{
    struct options options = {.program = "rttymod",
                              .operands = "[FILE]...",
                              .summary = "Turn text into RTTY audio.",
                              .examples = "  echo 'CQ CQ DE N0CALL' | rttymod | rttydemod\n"
                                          "  rttymod --mark 2125 --space 2295 -o cq.wav cq.txt\n"};
    struct encoder_settings settings;
    struct rtty_options rtty = {
        .rtty = &settings.tx.rtty, .freq_hz = &settings.tx.freq_hz, .sense = &settings.tx.sense};
    add_encoder_options(&options, &settings, &rtty_sender, "rtty");
    add_rtty_options(&options, &rtty, true);
    add_sense_options(&options, &settings.tx.sense, "mark is the lower tone");
    options_parse(&options, argc, argv);
    apply_rtty_options(&options, &rtty);
    return run_encoder(&options, &settings);
}
