#include "cli/slot_encode.h"
#include "modes/ft8/ft8.h"

int main(int argc, char **argv)
{
    struct options options = {.program = "ft8mod",
                              .operands = "[FILE]...",
                              .summary =
                                  "Turn messages into FT8 or FT4 audio, a slot for each line.",
                              .examples = "  ft8mod --text 'CQ K1ABC FN42' -o 260101_000000.wav\n"
                                          "  ft8mod -m ft4 --text 'W9XYZ K1ABC R-09' | ft8demod\n"};
    return run_slot_encoder(&options, &ft8_family, argc, argv);
}
