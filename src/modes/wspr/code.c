#include "modes/wspr/code.h"

const char wspr_sync_pattern[] = "110000001000111000100101111000000010010100000010110011"
                                 "010001101000011010101010010010110001101010001000001001"
                                 "001110110011010001110000010100110000000110101100011000";

void wspr_interleaving(uint8_t places[WSPR_SYMBOLS])
{
    for (unsigned count = 0, made = 0; made < WSPR_SYMBOLS; count++) {
        unsigned reversed = 0;
        for (int bit = 0; bit < 8; bit++)
            reversed = reversed << 1 | (count >> bit & 1);
        if (reversed < WSPR_SYMBOLS)
            places[made++] = (uint8_t)reversed;
    }
}

void wspr_encode(uint64_t bits, uint8_t symbols[WSPR_SYMBOLS])
{
    uint8_t places[WSPR_SYMBOLS];
    uint32_t recent = 0;
    wspr_interleaving(places);
    for (int step = 0; step < WSPR_STEPS; step++) {
        recent = recent << 1 | (step < WSPR_BITS && bits >> (WSPR_BITS - 1 - step) & 1);
        for (int half = 0; half < 2; half++) {
            uint8_t place = places[2 * step + half];
            symbols[place] =
                (uint8_t)(wspr_sync(place) + 2 * (wspr_coded_pair(recent) >> (1 - half) & 1));
        }
    }
}
