#include "cli/slot_encode.h"
#include "modes/wspr/wspr.h"

int main(int argc, char **argv)
{
    struct options options = {
        .program = "wsprmod",
        .operands = "[FILE]...",
        .summary = "Turn lines of \"CALL LOCATOR DBM\" into two-minute slots of WSPR audio.",
        .examples = "  wsprmod --text 'K1ABC FN42 37' -o 260101_0000.wav\n"
                    "  wsprmod --text 'PJ4/K1ABC FK52UD 37' --messages\n"};
    return run_slot_encoder(&options, &wspr_family, argc, argv);
}
