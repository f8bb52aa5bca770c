#include "cli/decode.h"
#include "cli/rtty_options.h"
#include "modes/rtty/rtty.h"

int main(int argc, char **argv)
{
    struct options options = {
        .program = "rttydemod",
        .operands = "[FILE]...",
        .summary = "Turn RTTY audio into text. It finds the tones, rate and polarity by itself.",
        .examples = "  rttydemod weather.wav\n"
                    "  sndin | rttydemod -v -f 2210\n"};
    struct decoder_settings settings;
    struct receiver_config *rx = &settings.scan.rx;
    struct rtty_options rtty = {.rtty = &rx->rtty,
                                .freq_hz = &settings.scan.freq_hz,
                                .search_hz = &settings.scan.search_hz,
                                .sense = &rx->sense};
    add_decoder_options(&options, &settings, &rtty_receiver);
    add_rtty_options(&options, &rtty, false);
    add_sense_options(&options, &rx->sense, "mark is the lower tone");
    option_sets(&options, "--usos", &rx->rtty.unshift, UNSHIFT_ALWAYS,
                "unshift on space (the default, except in broadcasts)");
    option_sets(&options, "--no-usos", &rx->rtty.unshift, UNSHIFT_NEVER, NULL);
    options_parse(&options, argc, argv);
    options_exclude(&options, "usos", "no-usos");
    apply_rtty_options(&options, &rtty);
    return run_decoder(&options, &settings);
}
