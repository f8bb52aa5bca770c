#include "modes/hell/identify.h"

enum { TRIAL_BLOCKS = 64, FEWEST_BLOCKS = 14, LEAD_IN_BLOCKS = 100, TRIAL_FFT_SIZE = 4096 };
/* The tone stands at least this far over the mean of its channel. */
static const float LEAST_LINE = 1.8F;
/* The beat lies within this error of the column rate, and is judged against the rates around it. */
static const double MOST_RATE_ERROR = 0.02, AROUND_HZ = 4;
static const float LEAST_BEAT = 14;
/* Failing that, the power varies this much against its mean squared: more than noise or Morse. */
static const float LEAST_VARIATION = 1.6F;
/* Morse at 42 WPM has the same beat, but its overtones have a sixth of the power, and Hell's more.
 */
enum { OVERTONES = 5 };
static const float LEAST_OVERTONES = 0.4F, LEAST_SUSPICION = 28;
/* A neighbour can make one strong beat, which must not count for all. */
static const float MOST_PER_LINE = 9;

bool hell_tap_start(struct tap *tap, struct band *band, double freq_hz, int64_t first_block,
                    struct failure *failure)
{
    return tap_start(
        tap, band,
        &(struct tap_config){HELL_BASEBAND_HZ, TAP_FLAT, HELL_REACH_HZ, freq_hz, first_block},
        failure);
}

double hell_line_hz(const struct band_spectrum *spectrum, double freq_hz)
{
    int best = band_bin(freq_hz);
    const float *density = spectrum->density;
    for (int bin = band_bin(freq_hz) - 1; bin <= band_bin(freq_hz) + 1; bin++)
        best = density[bin] > density[best] ? bin : best;
    return ((float)best + peak_offset(density[best - 1], density[best], density[best + 1])) *
           BAND_BIN_HZ;
}

/* How far the line stands over the sidebands; 0 if it is only a sideband itself. */
static float line_height(const struct band_spectrum *spectrum, double freq_hz)
{
    float line = density_near(spectrum->density, freq_hz, BAND_BIN_HZ);
    for (int bin = band_bin(freq_hz - HELL_REACH_HZ); bin <= band_bin(freq_hz + HELL_REACH_HZ);
         bin++)
        if (density_near(spectrum->density, bin * BAND_BIN_HZ, BAND_BIN_HZ) > 1.5F * line)
            return 0;
    return line / (density_near(spectrum->density, freq_hz, HELL_REACH_HZ) + TINY_POWER);
}

/* The spectrum of a channel's power. */
struct beats {
    const float complex *bins;
    float variation;
    float usual[1 + OVERTONES]; /* around the column rate and each overtone */
};

static const double BEAT_BIN_HZ = (double)HELL_BASEBAND_HZ / TRIAL_FFT_SIZE;

static bool measure_beats(const struct sighting *sighting, double freq_hz, struct beats *beats,
                          struct failure *failure)
{
    struct tap tap;
    struct fft *fft = band_inverse_fft(sighting->band, TRIAL_FFT_SIZE, failure);
    if (!fft || !hell_tap_start(&tap, sighting->band, freq_hz,
                                sighting_latest(sighting, TRIAL_BLOCKS), failure))
        return false;
    size_t count = 0;
    float mean = TINY_POWER;
    *beats = (struct beats){.bins = fft->out};
    while (tap.next_block < sighting->end_block)
        count += tap_read(&tap, fft->in + count);
    for (size_t i = 0; i < count; i++)
        mean += power_of(fft->in[i]) / (float)count;
    for (size_t i = 0; i < fft->size; i++) {
        fft->in[i] = i < count ? power_of(fft->in[i]) / mean - 1 : 0;
        beats->variation += power_of(fft->in[i]) / (float)MAX(count, 1);
    }
    fft_run(fft);
    for (int k = 0; k <= OVERTONES; k++) {
        float around[TRIAL_FFT_SIZE / 32];
        size_t first = (size_t)(((k + 1) * HELL_COLUMNS_PER_S - AROUND_HZ) / BEAT_BIN_HZ),
               length = (size_t)(2 * AROUND_HZ / BEAT_BIN_HZ);
        for (size_t i = 0; i < length; i++)
            around[i] = power_of(fft->out[first + i]);
        beats->usual[k] = percentile(around, length, 0.5) + TINY_POWER;
    }
    return true;
}

/* The strongest beat near the column rate, with this many of its overtones. */
struct beat {
    float height;    /* summed, against what is usual there */
    float overtones; /* their power, against the beat's own */
};

static struct beat find_beat(const struct beats *beats, int overtones)
{
    struct beat best = {0};
    const double step_hz = BEAT_BIN_HZ / (overtones + 1);
    const int steps = (int)(MOST_RATE_ERROR * HELL_COLUMNS_PER_S / step_hz) + 1;
    for (int step = -steps; step <= steps; step++) {
        float height = 0, powers[2] = {TINY_POWER, 0};
        for (int k = 0; k <= overtones; k++) {
            float power = power_of(
                beats->bins[lround((k + 1) * (HELL_COLUMNS_PER_S + step * step_hz) / BEAT_BIN_HZ)]);
            height += MIN(power / beats->usual[k], overtones ? MOST_PER_LINE : INFINITY);
            powers[k > 0] += MAX(power - beats->usual[k], 0);
        }
        if (height > best.height)
            best = (struct beat){height, powers[1] / powers[0]};
    }
    return best;
}

bool hell_veto(const struct sighting *sighting, bool *vetoed, struct failure *failure)
{
    struct beats beats;
    if (!measure_beats(sighting, sighting->peak_hz, &beats, failure))
        return false;
    struct beat beat = find_beat(&beats, OVERTONES);
    *vetoed = beat.height > LEAST_SUSPICION && beat.overtones > LEAST_OVERTONES;
    return true;
}

bool hell_identify(const struct sighting *sighting, const struct receiver_config *config,
                   struct lock *lock, struct failure *failure)
{
    (void)config;
    double freq_hz =
        sighting->forced ? sighting->peak_hz : hell_line_hz(&sighting->spectrum, sighting->peak_hz);
    if (!sighting->forced) {
        struct beats beats;
        float height = line_height(&sighting->spectrum, freq_hz);
        if (height < LEAST_LINE || sighting_is_young(sighting, FEWEST_BLOCKS))
            return true;
        if (!measure_beats(sighting, freq_hz, &beats, failure))
            return false;
        if (find_beat(&beats, 0).height < LEAST_BEAT &&
            (beats.variation < LEAST_VARIATION || height < 2 * LEAST_LINE))
            return true;
    }
    *lock = (struct lock){.report = blank_report(mode_named("hell"), freq_hz),
                          .evidence = 1,
                          .first_block = sighting_lead_in(sighting, LEAD_IN_BLOCKS),
                          .noise_density = sighting->noise_density};
    lock->report.width_hz = 2 * HELL_REACH_HZ;
    return true;
}
