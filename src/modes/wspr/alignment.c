#include "modes/wspr/alignment.h"

static double from_middle(int symbol)
{
    return (symbol + 0.5) / WSPR_SYMBOLS - 0.5;
}

void wspr_retune(struct wspr_alignment *alignment, const float offsets[WSPR_SYMBOLS])
{
    double mean = 0, moment = 0, spread = 0, turns = 0;
    for (int symbol = 0; symbol < WSPR_SYMBOLS; symbol++) {
        mean += offsets[symbol] / WSPR_SYMBOLS;
        moment += offsets[symbol] * from_middle(symbol);
        spread += from_middle(symbol) * from_middle(symbol);
    }
    double slope = moment / spread;
    alignment->freq += mean;
    alignment->drift += slope;
    for (int symbol = 0; symbol < WSPR_SYMBOLS; symbol++) {
        turns += offsets[symbol] - mean - slope * from_middle(symbol);
        alignment->wander[symbol + 1] += (float)turns;
    }
}
