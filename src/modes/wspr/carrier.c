#include "modes/wspr/carrier.h"

#include "dsp/tone_odds.h"
#include "modes/wspr/code.h"

#include <stdlib.h>
#include <string.h>

static const struct {
    int width_bins; /* of the pilot's spectrum */
    int reach;      /* in symbols, of the mean that gives the phase */
} coherences[COHERENCES] = {{1, 2000}, {9, 36}, {27, 12}, {75, 4}, {0, 0}};

/* The search covers about three standard errors of a place found without phase, in steps that cost
 * a steady signal 0.2 dB at worst. Frequency is in bins. */
enum { START_STEPS = 4, DRIFT_STEPS = 36, FREQ_BINS = 110, WIDEST_BINS = 75 };
static const double START_STEP = 1.0 / 16, DRIFT_STEP = 0.0125;
/* The bits make a better pilot than the plain sum, and that makes better bits. */
enum { ROUNDS = 3 };
/* Fading is followed over this many symbols. */
enum { LEVEL_REACH = 10 };
/* No one symbol may count for more: it could be a burst of something else. */
static const float MOST_ODDS = 9;

void wspr_smooth(const float complex values[WSPR_SYMBOLS], int reach, bool with_itself,
                 float complex means[WSPR_SYMBOLS])
{
    for (int at = 0; at < WSPR_SYMBOLS; at++) {
        float complex sum = 0;
        float weights = 0;
        for (int i = MAX(at - reach, 0); i <= MIN(at + reach, WSPR_SYMBOLS - 1); i++) {
            float weight = i == at && !with_itself ? 0 : (float)(reach + 1 - abs(i - at));
            sum += weight * values[i];
            weights += weight;
        }
        means[at] = sum / MAX(weights, 1);
    }
}

static float complex tone_for(const struct wspr_tones *tones, size_t symbol, unsigned bit)
{
    return tones->heard[symbol][wspr_sync(symbol) + 2 * bit];
}

struct peak_of_pilot {
    float power;
    struct wspr_place place;
};

/* `sums` is the running sum of the spectrum, from FREQ_BINS + WIDEST_BINS below the place. */
VECTORIZED static void find_hump(const float *sums, int width, struct wspr_place place,
                                 struct peak_of_pilot *best)
{
    const float *low = sums + WIDEST_BINS - width / 2, *high = low + width;
    int higher = 0;
    for (int bin = 0; bin <= 2 * FREQ_BINS; bin++)
        higher += high[bin] - low[bin] > best->power;
    for (int bin = 0; bin <= 2 * FREQ_BINS && higher; bin++)
        if (high[bin] - low[bin] > best->power) {
            *best = (struct peak_of_pilot){high[bin] - low[bin], place};
            best->place.freq += (double)(bin - FREQ_BINS) / PILOT_FFT_SIZE;
        }
}

static void try_drifts(const struct wspr_tones *tones, const struct fft *fft,
                       struct wspr_place place, struct peak_of_pilot best[COHERENCES])
{
    enum { REACH = FREQ_BINS + WIDEST_BINS };
    float complex pilot[WSPR_SYMBOLS], turn[WSPR_SYMBOLS];
    for (size_t symbol = 0; symbol < WSPR_SYMBOLS; symbol++) {
        double turns =
            wspr_carrier_turns(&(struct wspr_place){.drift = DRIFT_STEP}, (double)symbol + 0.5);
        pilot[symbol] =
            (tone_for(tones, symbol, 0) + tone_for(tones, symbol, 1)) * phasor(DRIFT_STEPS * turns);
        turn[symbol] = phasor(-turns);
    }
    place.drift -= DRIFT_STEPS * DRIFT_STEP;
    for (int step = 0; step <= 2 * DRIFT_STEPS; step++) {
        float sums[2 * REACH + 2] = {0};
        for (size_t symbol = 0; symbol < WSPR_SYMBOLS; symbol++) {
            fft->in[symbol] = pilot[symbol];
            pilot[symbol] *= turn[symbol];
        }
        fft_run(fft);
        for (int i = 0; i <= 2 * REACH; i++)
            sums[i + 1] =
                sums[i] + power_of(fft->out[(i - REACH + PILOT_FFT_SIZE) % PILOT_FFT_SIZE]);
        for (int i = 0; coherences[i].width_bins; i++)
            find_hump(sums, coherences[i].width_bins, place, &best[i]);
        place.drift += DRIFT_STEP;
    }
}

/* The signal's power in each symbol. What varies no more than noise would is taken as steady. */
static float measure_levels(const struct wspr_tones *tones, float levels[WSPR_SYMBOLS])
{
    float complex powers[WSPR_SYMBOLS], near[WSPR_SYMBOLS];
    float mean = 0, common = 0, spread = TINY_POWER;
    for (size_t symbol = 0; symbol < WSPR_SYMBOLS; symbol++) {
        powers[symbol] =
            power_of(tone_for(tones, symbol, 0)) + power_of(tone_for(tones, symbol, 1)) - 2;
        mean += crealf(powers[symbol]) / WSPR_SYMBOLS;
    }
    wspr_smooth(powers, LEVEL_REACH, false, near);
    for (size_t symbol = 0; symbol < WSPR_SYMBOLS; symbol++) {
        common += (crealf(near[symbol]) - mean) * (crealf(powers[symbol]) - mean);
        spread += (crealf(near[symbol]) - mean) * (crealf(near[symbol]) - mean);
    }
    float trust = CLAMP(common / spread, 0, 1);
    mean = MAX(mean, 0.1F);
    for (size_t symbol = 0; symbol < WSPR_SYMBOLS; symbol++)
        levels[symbol] = MAX(mean + trust * (crealf(near[symbol]) - mean), mean / 20);
    return mean;
}

/* What the neighbours of each symbol say that its signal is. Returns the power that they explain.
 */
static float predict(const struct wspr_tones *tones, const float *odds, int reach,
                     float complex predicted[WSPR_SYMBOLS])
{
    float complex pilot[WSPR_SYMBOLS];
    float common = 0, power = TINY_POWER;
    for (size_t symbol = 0; symbol < WSPR_SYMBOLS; symbol++) {
        float one = 1 / (1 + expf(-odds[symbol]));
        pilot[symbol] = one * tone_for(tones, symbol, 1) + (1 - one) * tone_for(tones, symbol, 0);
    }
    wspr_smooth(pilot, reach, false, predicted);
    for (size_t symbol = 0; symbol < WSPR_SYMBOLS; symbol++) {
        common += crealf(conjf(predicted[symbol]) *
                         (tone_for(tones, symbol, 0) + tone_for(tones, symbol, 1)));
        power += power_of(predicted[symbol]);
    }
    float gain = MAX(common, 0) / power;
    for (size_t symbol = 0; symbol < WSPR_SYMBOLS; symbol++)
        predicted[symbol] *= gain;
    return gain * common / WSPR_SYMBOLS;
}

static void weigh_bits(const struct wspr_tones *tones, int reach, float odds[WSPR_SYMBOLS])
{
    float levels[WSPR_SYMBOLS], mean = measure_levels(tones, levels);
    float complex predicted[WSPR_SYMBOLS];
    for (size_t symbol = 0; symbol < WSPR_SYMBOLS; symbol++) {
        struct tone_model model = tone_model(levels[symbol] / 2, levels[symbol] / 2);
        odds[symbol] = tone_odds(model, power_of(tone_for(tones, symbol, 1))) -
                       tone_odds(model, power_of(tone_for(tones, symbol, 0)));
    }
    for (int round = 0; round < ROUNDS && reach > 0; round++) {
        float unexplained = MAX(1 - predict(tones, odds, reach, predicted) / mean, 0);
        for (size_t symbol = 0; symbol < WSPR_SYMBOLS; symbol++) {
            float complex zero = tone_for(tones, symbol, 0), one = tone_for(tones, symbol, 1);
            float diffuse = unexplained * levels[symbol];
            odds[symbol] = (diffuse * (power_of(one) - power_of(zero)) +
                            2 * crealf(conjf(predicted[symbol]) * (one - zero))) /
                           (1 + diffuse);
        }
    }
}

static void read_at(const struct wspr_zoom *zoom, int reach, struct wspr_reading *reading)
{
    struct wspr_tones tones;
    wspr_correlate(zoom, &reading->place, &tones);
    wspr_discount_interference(&tones);
    weigh_bits(&tones, reach, reading->odds);
    reading->information_bits = 0;
    for (size_t symbol = 0; symbol < WSPR_SYMBOLS; symbol++) {
        float odds = reading->odds[symbol] = CLAMP(reading->odds[symbol], -MOST_ODDS, MOST_ODDS);
        float against = expf(-fabsf(odds));
        reading->information_bits +=
            1 - (log1pf(against) + fabsf(odds) * against / (1 + against)) / (float)M_LN2;
    }
}

static int most_informative_first(const void *one, const void *other)
{
    const struct wspr_reading *a = one, *b = other;
    return (a->information_bits < b->information_bits) -
           (a->information_bits > b->information_bits);
}

void wspr_read_bits(const struct wspr_zoom *zoom, const struct fft *fft, struct wspr_place place,
                    struct wspr_reading readings[COHERENCES])
{
    struct peak_of_pilot best[COHERENCES];
    for (int i = 0; i < COHERENCES; i++)
        best[i] = (struct peak_of_pilot){0, place};
    for (int step = -START_STEPS; step <= START_STEPS; step++) {
        struct wspr_place shifted = {place.start + step * START_STEP, place.freq, place.drift};
        struct wspr_tones tones;
        wspr_correlate(zoom, &shifted, &tones);
        wspr_discount_interference(&tones);
        try_drifts(&tones, fft, shifted, best);
    }
    for (int i = 0; i < COHERENCES; i++) {
        readings[i].place = best[i].place;
        read_at(zoom, coherences[i].reach, &readings[i]);
    }
    qsort(readings, COHERENCES, sizeof *readings, most_informative_first);
}
