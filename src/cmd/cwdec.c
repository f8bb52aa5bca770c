#include "cli/decode.h"
#include "cmd/cwdec/key_input.h"
#include "modes/cw/cw.h"

int main(int argc, char **argv)
{
    struct options options = {
        .program = "cwdec",
        .operands = "[FILE]...",
        .summary = "Turn Morse audio into text. It finds the pitch and the speed by itself.",
        .examples = "  cwdec recording.mp3\n"
                    "  sndin | cwdec -v -f 600\n"};
    struct decoder_settings settings;
    struct cw_settings *cw = &settings.scan.rx.cw;
    bool key = false;
    add_decoder_options(&options, &settings, &cw_receiver);
    option_number(&options, "--wpm N", &cw->wpm, CW_LEAST_WPM, CW_MOST_WPM,
                  "only speeds near this; needed above 60");
    option_number(&options, "--bandwidth HZ", &cw->bandwidth_hz, CW_LEAST_BANDWIDTH_HZ,
                  CW_MOST_BANDWIDTH_HZ, "of the filter");
    option_number(&options, "--char-gap DOTS", &cw->character_gap_dots, CW_CHARACTER_GAP_RANGE,
                  "the shortest gap between characters");
    option_number(&options, "--word-gap DOTS", &cw->word_gap_dots, CW_WORD_GAP_RANGE,
                  "the shortest gap between words");
    option_number(&options, "--threshold PERCENT", &cw->threshold_percent, CW_THRESHOLD_RANGE,
                  "the weakest element, against the usual amplitude");
    option_choice(&options, "--alphabet NAME", &cw->alphabet, morse_alphabet_names,
                  "latin (default), cyrillic or greek");
    option_flag(&options, "--no-prosigns", &cw->no_prosigns, "print + ( & for <AR> <KN> <AS>");
    option_flag(&options, "--key", &key, "read lines of \"SECONDS 1|0\" in place of audio");
    options_parse(&options, argc, argv);
    if (key)
        settings.listen = listen_to_key_lines;
    return run_decoder(&options, &settings);
}
