#include "modes/psk/tracker.h"

/* From a steady path to a Doppler spread of a tenth of the symbol rate. */
static const struct loop_gains loops[TRACKER_LOOPS] = {
    {0.07F, 0, 0},        {0.13F, 0.003F, 0.97F}, {0.22F, 0.015F, 0.95F}, {0.35F, 0.05F, 0.92F},
    {0.5F, 0.12F, 0.88F}, {0.68F, 0.26F, 0.82F},  {0.88F, 0.5F, 0.75F},
};
enum { FIRST_LOOP = 3 };

/* Long enough to span a few fades. The first guess counts as FIRST_GUESS_SYMBOLS of them. */
enum { ERROR_SYMBOLS = 160, FIRST_GUESS_SYMBOLS = 24 };
/* A wrong decision must not count for much more than noise does. */
static const float LARGEST_MISS = 3;
/* Another loop must be this much better before it takes over. */
static const float TAKEOVER = 0.98F;

void tracker_bank_start(struct tracker_bank *bank, float error)
{
    *bank = (struct tracker_bank){.best = FIRST_LOOP, .count = FIRST_GUESS_SYMBOLS};
    for (size_t i = 0; i < TRACKER_LOOPS; i++)
        bank->errors[i] = error + TINY_POWER;
}

float tracker_bank_update(struct tracker_bank *bank, float complex heard, float complex sent)
{
    float weight = mean_weight(++bank->count, ERROR_SYMBOLS);
    float largest = LARGEST_MISS * bank->errors[bank->best], misses[TRACKER_LOOPS];
    for (size_t i = 0; i < TRACKER_LOOPS; i++) {
        float complex miss = heard - bank->trackers[i].value * sent;
        misses[i] = power_of(miss);
        bank->trackers[i] = tracker_advance(bank->trackers[i], miss * conjf(sent), &loops[i]);
        bank->errors[i] += weight * (MIN(misses[i], largest) + TINY_POWER - bank->errors[i]);
    }
    float best_miss = misses[bank->best];
    for (size_t i = 0; i < TRACKER_LOOPS; i++)
        if (bank->errors[i] < TAKEOVER * bank->errors[bank->best])
            bank->best = i;
    return best_miss;
}

const struct loop_gains *tracker_bank_gains(const struct tracker_bank *bank)
{
    return &loops[bank->best];
}
