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
    bool key = false;
    add_decoder_options(&options, &settings, &cw_family);
    option_flag(&options, "--key", &key, "read lines of \"SECONDS 1|0\" in place of audio");
    options_parse(&options, argc, argv);
    if (key)
        settings.listen = listen_to_key_lines;
    return run_decoder(&options, &settings);
}
