/* The symbol clock of a PSK signal, by Oerder and Meyr's square-law estimator.
 *
 * The matched filter's power has a line at the symbol rate, whose phase is the timing. It is
 * measured on n groups of symbols. If they are only Gaussian noise, the power of their mean over
 * its variance is F(2, 2n - 2), and exceeds c with the chance (1 + c / (n - 1))^-(n - 1). The score
 * is minus the log of that, at the best of the clock errors tried. */

#include "modes/psk/trial.h"

/* Minus the log of the chance that noise would ripple as steadily. Within a group of
 * symbols, most of what the text itself adds to the ripple cancels. */
static const float LEAST_RIPPLE_SCORE = 7;
enum { RIPPLE_GROUP = 8, FEWEST_GROUPS = 3, MOST_GROUPS = PSK_TRIAL_SYMBOLS / RIPPLE_GROUP };
/* The depth of the ripple on text, against the power. */
static const float TEXT_RIPPLE = 0.2F;
/* Clock errors are tried in this many steps each way, at this cost, in nepers. */
enum { CLOCK_ERROR_STEPS = 12 };
static const double CLOCK_ERROR_COST = 3;
/* The variance is taken to be at least this share of the power, which rounding could swamp. */
static const float LEAST_SCATTER = 1e-4F;

/* Reads a copy of the channel to the end of the sighting; returns how many groups it wrote. */
static size_t measure_ripple(struct psk_trial *trial, struct channel channel,
                             float complex groups[MOST_GROUPS])
{
    float power = 0, powers[MOST_GROUPS] = {0};
    size_t symbols = 0;
    while (channel.next_block < trial->sighting->end_block) {
        float complex samples[CHANNEL_MAX_SAMPLES];
        size_t count = channel_read(&channel, samples);
        for (size_t i = 0; i < count && symbols < PSK_TRIAL_SYMBOLS; i += PSK_OVERSAMPLING) {
            powers[symbols / RIPPLE_GROUP] +=
                (power_of(samples[i]) + power_of(samples[i + 2])) / (2 * RIPPLE_GROUP);
            groups[symbols++ / RIPPLE_GROUP] += psk_ripple(samples + i);
            power += power_of(samples[i]);
        }
    }
    trial->start.power = power / (float)MAX(symbols, 1);
    /* A limiter keeps idle, or a loud stretch, from outweighing the rest of a strong signal. */
    float least = PSK_AGC_THRESHOLD * trial->start.floor + TINY_POWER, depth = 0, all = TINY_POWER;
    for (size_t i = 0; i < symbols / RIPPLE_GROUP; i++) {
        float level = MAX(powers[i], least);
        depth += magnitude_of(groups[i]) / level;
        all += RIPPLE_GROUP * powers[i] / level;
        groups[i] /= MAX(magnitude_of(groups[i]), TEXT_RIPPLE * RIPPLE_GROUP * level);
    }
    trial->ripple_depth = depth / all;
    return symbols / RIPPLE_GROUP;
}

/* The sum of the ripples as they would be at the middle, were the symbols this much too long. */
static float complex sum_ripple(const float complex *groups, size_t count, double clock_error)
{
    double turns = clock_error * RIPPLE_GROUP;
    float complex sum = 0, mixer = phasor(turns * ((double)count - 1) / 2), step = phasor(-turns);
    for (size_t i = 0; i < count; i++, mixer *= step)
        sum += groups[i] * mixer;
    return sum;
}

bool psk_find_timing(struct psk_trial *trial, const struct channel *channel)
{
    float complex groups[MOST_GROUPS] = {0};
    size_t count = measure_ripple(trial, *channel, groups);
    float squares = 0, size = (float)count;
    float magnitudes = 0;
    for (size_t i = 0; i < count; i++) {
        squares += power_of(groups[i]);
        magnitudes += magnitude_of(groups[i]);
    }

    double best = -INFINITY;
    bool ripples = false;
    for (int step = -CLOCK_ERROR_STEPS; step <= CLOCK_ERROR_STEPS; step++) {
        double clock_error = PSK_MOST_CLOCK_ERROR * step / CLOCK_ERROR_STEPS;
        float complex sum = sum_ripple(groups, count, clock_error);
        double clarity = power_of(sum) * (size - 1) /
                         MAX(size * squares - power_of(sum), LEAST_SCATTER * squares + TINY_POWER);
        double score =
            (size - 1) * log1p(clarity / MAX(size - 1, 1)) - (step ? CLOCK_ERROR_COST : 0);
        if (score > best) {
            best = score;
            ripples = score > LEAST_RIPPLE_SCORE &&
                      magnitude_of(sum) * trial->ripple_depth > 2 * PSK_LEAST_RIPPLE * magnitudes;
            trial->start.clock_error = clock_error;
            trial->start.centre_s = channel_time_s(
                channel, PSK_OVERSAMPLING * (size * RIPPLE_GROUP / 2 + turns_of(sum)));
        }
    }
    return count >= FEWEST_GROUPS && ripples;
}
