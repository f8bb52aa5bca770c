#include "modes/wspr/subtract.h"

#include "modes/wspr/carrier.h"

#include <string.h>

/* The start is sought this far either way, in symbols, and in this many steps. */
static const double START_REACH = 0.12;
enum { START_STEPS = 24, LONGEST_REACH = 64 };

/* One symbol's samples, and the tone that they should hold. */
struct stretch {
    float complex *samples;
    size_t count;
    double first_time; /* in symbols from the start */
    float complex phase, spin;
};

static struct stretch stretch_of(const struct wspr_window *window, const struct wspr_place *place,
                                 int symbol, unsigned tone)
{
    double rate = (double)window->per_symbol, end = WINDOW_SYMBOLS * rate;
    double first = CLAMP(ceil((place->start + symbol) * rate), 0, end);
    double last = CLAMP(ceil((place->start + symbol + 1) * rate), 0, end);
    double time = first / rate - place->start, turns = wspr_carrier_turns(place, time);
    double freq = wspr_carrier_turns(place, time + 1) - turns + wspr_tone_offset(tone);
    return (struct stretch){window->samples + (size_t)first, (size_t)(last - first), time,
                            phasor(turns + symbol / 2.0 + wspr_tone_offset(tone) * (time - symbol)),
                            phasor(freq / rate)};
}

/* The path's gain in each symbol. */
static void measure_gains(const struct wspr_window *window, const uint8_t *symbols,
                          const struct wspr_place *place, float complex gains[WSPR_SYMBOLS])
{
    for (int symbol = 0; symbol < WSPR_SYMBOLS; symbol++) {
        struct stretch stretch = stretch_of(window, place, symbol, symbols[symbol]);
        float complex sum = 0;
        for (size_t i = 0; i < stretch.count; i++, stretch.phase *= stretch.spin)
            sum += stretch.samples[i] * conjf(stretch.phase);
        gains[symbol] = sum / (float)window->per_symbol;
    }
}

/* A wrong start turns each tone by its own angle, and a wrong frequency turns each symbol alike. */
static void correct_place(const float complex *gains, const uint8_t *symbols,
                          struct wspr_place *place)
{
    float complex by_jump[2 * WSPR_TONES - 1] = {0}, steps[2 * START_STEPS + 1] = {0};
    for (int symbol = 1; symbol < WSPR_SYMBOLS; symbol++)
        by_jump[symbols[symbol] - symbols[symbol - 1] + WSPR_TONES - 1] +=
            gains[symbol] * conjf(gains[symbol - 1]);
    int best = 1;
    for (int i = 0; i <= 2 * START_STEPS; i++)
        for (int jump = 1 - WSPR_TONES; jump < WSPR_TONES; jump++)
            steps[i] += by_jump[jump + WSPR_TONES - 1] *
                        phasor(jump * (i - START_STEPS) * START_REACH / START_STEPS);
    for (int i = 1; i < 2 * START_STEPS; i++)
        best = power_of(steps[i]) > power_of(steps[best]) ? i : best;
    double offset =
        peak_offset(power_of(steps[best - 1]), power_of(steps[best]), power_of(steps[best + 1]));
    place->start += (best + offset - START_STEPS) * START_REACH / START_STEPS;
    place->freq += turns_of(steps[best]);
}

/* The reach with which each symbol's neighbours predict it best. */
static int best_reach(const float complex *gains, float *misfit)
{
    int best = 1;
    *misfit = INFINITY;
    for (int reach = 1; reach <= LONGEST_REACH; reach *= 2) {
        float complex predicted[WSPR_SYMBOLS];
        float sum = 0;
        wspr_smooth(gains, reach, false, predicted);
        for (int symbol = 0; symbol < WSPR_SYMBOLS; symbol++)
            sum += power_of(gains[symbol] - predicted[symbol]);
        best = sum < *misfit ? reach : best;
        *misfit = MIN(*misfit, sum);
    }
    return best;
}

/* A weak and steady signal's place is already better than neighbouring symbols can make it. */
static int settle_place(const struct wspr_window *window, const uint8_t *symbols,
                        struct wspr_place *place, float complex gains[WSPR_SYMBOLS])
{
    float least, misfit;
    measure_gains(window, symbols, place, gains);
    int reach = best_reach(gains, &least);
    for (int round = 0; round < 2; round++) {
        struct wspr_place moved = *place;
        float complex moved_gains[WSPR_SYMBOLS];
        correct_place(gains, symbols, &moved);
        measure_gains(window, symbols, &moved, moved_gains);
        int moved_reach = best_reach(moved_gains, &misfit);
        if (misfit >= least)
            break;
        memcpy(gains, moved_gains, sizeof moved_gains);
        *place = moved;
        reach = moved_reach;
        least = misfit;
    }
    return reach;
}

float wspr_subtract(struct wspr_window *window, const uint8_t symbols[WSPR_SYMBOLS],
                    struct wspr_place *place)
{
    float complex gains[WSPR_SYMBOLS], smooth[WSPR_SYMBOLS];
    float energy = 0;
    int reach = settle_place(window, symbols, place, gains);
    wspr_smooth(gains, reach == 1 ? 0 : reach, true, smooth);
    for (int symbol = 0; symbol < WSPR_SYMBOLS; symbol++) {
        struct stretch stretch = stretch_of(window, place, symbol, symbols[symbol]);
        float complex before = smooth[MAX(symbol - 1, 0)],
                      after = smooth[MIN(symbol + 1, WSPR_SYMBOLS - 1)];
        for (size_t i = 0; i < stretch.count; i++, stretch.phase *= stretch.spin) {
            float late =
                (float)(stretch.first_time - symbol - 0.5) + (float)i / (float)window->per_symbol;
            stretch.samples[i] -= stretch.phase * (smooth[symbol] + late * (after - before) / 2);
        }
        energy += power_of(gains[symbol]);
    }
    double heard =
        MIN(window->heard_to, place->start + WSPR_SYMBOLS) - MAX(window->heard_from, place->start);
    return energy / (float)MAX(heard, 1);
}
