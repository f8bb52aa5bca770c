#include "modes/rtty/discriminator.h"

#include "modes/rtty/rate.h"
#include "modes/rtty/settings.h"

/* The hump is what stands this far over the floor, and within this share of the top, in a spectrum
 * smoothed enough to hide its lines. The noise in so wide a channel leaves no weaker one usable. */
static const double SMOOTHING_HZ = 30, WIDEST_HALF_HZ = 1500, NARROWEST_HZ = 150;
static const float LEAST_HEIGHT = 4, LEAST_SHARE = 0.01F, LEAST_TOP = 20;
/* Only the highest peak of a hump, or one within this share of it, is worth the work. */
static const float TOP_SHARE = 0.7F;
enum { MOST_SAMPLES = 12 * CHANNEL_MAX_SAMPLES, CLUSTERING_ROUNDS = 6 };
/* The signal is there while it has this share of its usual power. */
static const float PRESENT_SHARE = 0.2F;
/* The tone changes when the frequency is this share of the shift past the middle. */
static const float HYSTERESIS = 0.15F;

float spectrum_floor(const struct sighting *sighting)
{
    const struct band_spectrum *mean = &sighting->spectrum;
    float cells[BAND_SPECTRUM_BINS];
    size_t count = (size_t)MAX(mean->count / bins_in(2 * SMOOTHING_HZ), 1);
    for (size_t i = 0; i < count; i++)
        cells[i] = density_near(
            spectrum_of(mean),
            spectrum_hz(spectrum_of(mean), 0) + (double)(2 * i + 1) * SMOOTHING_HZ, SMOOTHING_HZ);
    return percentile(cells, count, 0.1);
}

static bool find_hump(const struct sighting *sighting, double *low_hz, double *high_hz)
{
    struct spectrum spectrum = spectrum_of(&sighting->spectrum);
    float top = density_near(spectrum, sighting->peak_hz, SMOOTHING_HZ);
    float floor = spectrum_floor(sighting), bar = MAX(LEAST_HEIGHT * floor, LEAST_SHARE * top);
    double *ends[] = {low_hz, high_hz};
    for (int side = 0; side < 2; side++) {
        *ends[side] = sighting->peak_hz;
        for (int step = 1; step * SMOOTHING_HZ < WIDEST_HALF_HZ; step++) {
            double at_hz = sighting->peak_hz + (2 * side - 1) * step * SMOOTHING_HZ;
            float density = density_near(spectrum, at_hz, SMOOTHING_HZ);
            if (density < bar || at_hz < sighting->spectrum.low_hz ||
                at_hz > sighting->spectrum.high_hz)
                break;
            if (TOP_SHARE * density > top)
                return false;
            *ends[side] = at_hz;
        }
    }
    return top > LEAST_TOP * floor && *high_hz - *low_hz >= NARROWEST_HZ;
}

/* In turns a sample, over about half a bit; NAN where the signal is absent. Returns how many. */
static size_t read_frequencies(const struct sighting *sighting, const struct channel_config *config,
                               float *turns)
{
    struct channel channel;
    float complex samples[MOST_SAMPLES];
    size_t count = 0, span = (size_t)MAX(lround(config->rate_hz / config->cutoff_hz), 1);
    channel_start(&channel, sighting->band, config);
    while (channel.next_block < sighting->end_block)
        count += channel_read(&channel, samples + count);
    double sum = TINY_POWER, squares = 0;
    for (size_t i = 0; i < count; i++) {
        sum += power_of(samples[i]);
        squares += (double)power_of(samples[i]) * power_of(samples[i]);
    }
    for (size_t i = 0; i + span < count; i++) {
        float complex turn = 0;
        for (size_t k = i; k < i + span; k++)
            turn += samples[k + 1] * conjf(samples[k]);
        turns[i] = magnitude_of(turn) > PRESENT_SHARE * (double)span * squares / sum
                       ? turns_of(turn)
                       : NAN;
    }
    return count > span ? count - span : 0;
}

static void cluster(const float *turns, size_t count, float tones[2])
{
    float middle = 0;
    for (int round = 0; round < CLUSTERING_ROUNDS; round++) {
        float sums[2] = {0}, counts[2] = {0};
        for (size_t i = 0; i < count; i++)
            if (!isnan(turns[i])) {
                sums[turns[i] > middle] += turns[i];
                counts[turns[i] > middle]++;
            }
        for (int i = 0; i < 2; i++)
            tones[i] = counts[i] > 0 ? sums[i] / counts[i] : sums[!i] / MAX(counts[!i], 1);
        middle = (tones[0] + tones[1]) / 2;
    }
}

bool discriminate(const struct sighting *sighting, struct fsk_tuning *tuning)
{
    double low_hz, high_hz;
    if (!find_hump(sighting, &low_hz, &high_hz))
        return false;
    struct channel_config config = {.rate_hz = 1000,
                                    .shape = CHANNEL_FLAT,
                                    .cutoff_hz = high_hz - low_hz,
                                    .freq_hz = (low_hz + high_hz) / 2,
                                    .course = sighting->course};
    while (config.rate_hz < MIN(4 * config.cutoff_hz, CHANNEL_MAX_RATE_HZ))
        config.rate_hz *= 2;
    config.first_block =
        sighting_latest(sighting, lround(MOST_SAMPLES / (config.rate_hz * BAND_STEP_S)));
    float turns[MOST_SAMPLES], tones[2];
    size_t count = read_frequencies(sighting, &config, turns);
    cluster(turns, count, tones);

    struct runs runs = {.edge_s = NAN};
    for (size_t i = 0; i < count; i++)
        runs_put(&runs, isnan(turns[i]) ? 0 : turns[i] - (tones[0] + tones[1]) / 2,
                 HYSTERESIS * (tones[1] - tones[0]), 1.0 / config.rate_hz);
    *tuning = (struct fsk_tuning){{config.freq_hz + tones[1] * (double)config.rate_hz,
                                   config.freq_hz + tones[0] * (double)config.rate_hz},
                                  0,
                                  1};
    double fastest = MIN(fsk_shift_hz(tuning) / LEAST_INDEX, FASTEST_TICKED_BAUD),
           llr = RATE_LEAST_LLR;
    fit_best_rate(&runs, MAX(fastest / 8, SLOWEST_MEASURED_BAUD), fastest, &llr, &tuning->baud);
    return tuning->baud > 0;
}
