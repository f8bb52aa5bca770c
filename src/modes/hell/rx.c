/* The Hell receiver. It only finds the signal, keeps it in tune, and hands on its baseband.
 *
 * The evidence comes from the band's spectra. The tap follows behind, as far as the squelch has
 * proved the signal, so the noise around it is never painted. */

#include "dsp/tap.h"
#include "modes/hell/hell.h"

#include <stdlib.h>

/* A little wider than is best for one pixel, to keep half pixels sharp. */
static const double REACH_HZ = 150;
enum { TRIAL_BLOCKS = 64, FEWEST_BLOCKS = 14, LEAD_IN_BLOCKS = 100, TRIAL_FFT_SIZE = 4096 };
/* The tone stands at least this far over the mean of its channel. */
static const float LEAST_LINE = 1.8F;
/* The power beats at the column rate, within this error, this far above the rates around it. */
static const double MOST_RATE_ERROR = 0.02, AROUND_HZ = 4;
static const float LEAST_BEAT = 14;
/* Failing that, the power varies this much against its mean squared: more than noise or Morse. */
static const float LEAST_VARIATION = 1.6F;
/* The level within this reach, against the noise, at which a block is as likely signal as not. */
static const double CORE_HZ = 45;
static const float EVEN_LEVEL = 1.3F, EVIDENCE_PER_LEVEL = 7, MOST_EVIDENCE = 12,
                   LEAST_EVIDENCE = -2;
static const double AFC_GAIN = 0.3;
enum { SURVEY_BLOCKS = 16, MARGIN_BLOCKS = 3 };

struct hell_rx {
    struct tap tap;
    struct squelch *squelch;
    struct baseband_sink sink;
    bool hold_frequency;
    int64_t next_block, live_blocks;
    float noise_density, power;
};

static bool start_tap(struct tap *tap, struct band *band, double freq_hz, int64_t first_block,
                      struct failure *failure)
{
    return tap_start(
        tap, band, &(struct tap_config){HELL_BASEBAND_HZ, TAP_FLAT, REACH_HZ, freq_hz, first_block},
        failure);
}

/* Leaves the power, less its mean, in the transform's input. Returns its variation. */
static float gather_power(struct tap *tap, int64_t end_block, struct fft *fft)
{
    size_t count = 0;
    float mean = TINY_POWER, variation = 0;
    while (tap->next_block < end_block)
        count += tap_read(tap, fft->in + count);
    for (size_t i = 0; i < count; i++)
        mean += power_of(fft->in[i]) / (float)count;
    for (size_t i = 0; i < fft->size; i++) {
        fft->in[i] = i < count ? power_of(fft->in[i]) / mean - 1 : 0;
        variation += power_of(fft->in[i]) / (float)count;
    }
    return variation;
}

static bool beats_in_columns(const struct fft *fft)
{
    const double bin_hz = (double)HELL_BASEBAND_HZ / TRIAL_FFT_SIZE;
    float around[TRIAL_FFT_SIZE / 32], beat = 0;
    size_t count = 0;
    fft_run(fft);
    for (int bin = (int)((HELL_COLUMNS_PER_S - AROUND_HZ) / bin_hz);
         bin * bin_hz < HELL_COLUMNS_PER_S + AROUND_HZ; bin++) {
        around[count++] = power_of(fft->out[bin]);
        if (fabs(bin * bin_hz / HELL_COLUMNS_PER_S - 1) < MOST_RATE_ERROR)
            beat = MAX(beat, power_of(fft->out[bin]));
    }
    return beat > LEAST_BEAT * percentile(around, count, 0.5);
}

/* The keyed tone leaves a line in the spectrum. Returns the top of the one nearest a frequency. */
static double line_hz(const struct band_spectrum *spectrum, double freq_hz)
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
    for (int bin = band_bin(freq_hz - REACH_HZ); bin <= band_bin(freq_hz + REACH_HZ); bin++)
        if (density_near(spectrum->density, bin * BAND_BIN_HZ, BAND_BIN_HZ) > 1.5F * line)
            return 0;
    return line / (density_near(spectrum->density, freq_hz, REACH_HZ) + TINY_POWER);
}

static bool is_hell(const struct sighting *sighting, struct tap *tap, struct fft *fft)
{
    float height = line_height(&sighting->spectrum, tap->config.freq_hz);
    if (height < LEAST_LINE ||
        (sighting->end_block - sighting->first_block < FEWEST_BLOCKS && !sighting->over))
        return false;
    float variation = gather_power(tap, sighting->end_block, fft);
    return beats_in_columns(fft) || (variation > LEAST_VARIATION && height > 2 * LEAST_LINE);
}

static bool identify(const struct sighting *sighting, const struct receiver_config *config,
                     struct lock *lock, struct failure *failure)
{
    (void)config;
    struct tap tap;
    struct fft *fft = band_inverse_fft(sighting->band, TRIAL_FFT_SIZE, failure);
    double freq_hz =
        sighting->forced ? sighting->peak_hz : line_hz(&sighting->spectrum, sighting->peak_hz);
    int64_t first_block = MAX(sighting->end_block - TRIAL_BLOCKS, sighting->earliest_block);
    if (!fft || !start_tap(&tap, sighting->band, freq_hz, first_block, failure))
        return false;
    if (!sighting->forced && !is_hell(sighting, &tap, fft))
        return true;
    *lock = (struct lock){.report = blank_report(mode_named("hell"), freq_hz),
                          .evidence = 1,
                          .first_block =
                              MAX(sighting->first_block - LEAD_IN_BLOCKS, sighting->earliest_block),
                          .noise_density = sighting->noise_density};
    lock->report.width_hz = 2 * REACH_HZ;
    return true;
}

static void *create(struct band *band, const struct lock *lock,
                    const struct receiver_config *config, struct squelch *squelch,
                    struct failure *failure)
{
    struct hell_rx *rx = allocate(1, sizeof *rx, failure);
    if (!rx || !start_tap(&rx->tap, band, lock->report.freq_hz, lock->first_block, failure)) {
        free(rx);
        return NULL;
    }
    rx->squelch = squelch;
    rx->sink = config->hell;
    rx->hold_frequency = config->hold_frequency;
    rx->next_block = rx->tap.next_block;
    rx->noise_density = lock->noise_density;
    return rx;
}

static void survey(struct hell_rx *rx)
{
    struct band_spectrum spectrum;
    double freq_hz = rx->tap.config.freq_hz;
    band_average(rx->tap.band, rx->next_block - SURVEY_BLOCKS, rx->next_block, &spectrum);
    rx->noise_density += (noise_density(&spectrum, freq_hz) - rx->noise_density) / 4;
    if (!rx->hold_frequency &&
        density_near(spectrum.density, freq_hz, BAND_BIN_HZ) > LEAST_LINE * rx->noise_density)
        tap_tune(&rx->tap, freq_hz + AFC_GAIN * (line_hz(&spectrum, freq_hz) - freq_hz));
}

static void pass_baseband(struct hell_rx *rx)
{
    const struct squelch *squelch = rx->squelch;
    int64_t end = squelch->passes_all
                      ? rx->next_block
                      : (int64_t)(squelch->proven_s / BAND_STEP_S + 1.5) + MARGIN_BLOCKS;
    if (!squelch->open && !squelch->passes_all)
        return;
    if (!squelch->passes_all)
        rx->tap.next_block =
            MAX(rx->tap.next_block, (int64_t)(squelch->start_s / BAND_STEP_S) - MARGIN_BLOCKS);
    while (rx->tap.next_block < MIN(end, band_end(rx->tap.band))) {
        float complex samples[TAP_MAX_SAMPLES];
        size_t count = tap_read(&rx->tap, samples);
        rx->sink.take(rx->sink.context, samples, count);
    }
}

static bool step(void *receiver)
{
    struct hell_rx *rx = receiver;
    if (rx->next_block >= band_end(rx->tap.band))
        return false;
    const float *density = band_density(rx->tap.band, rx->next_block);
    float level = density_near(density, rx->tap.config.freq_hz, CORE_HZ) / rx->noise_density;
    float power = (density_near(density, rx->tap.config.freq_hz, REACH_HZ) - rx->noise_density) *
                  2 * (float)REACH_HZ;
    if (level > EVEN_LEVEL)
        rx->power += mean_weight(++rx->live_blocks, 4 * SURVEY_BLOCKS) * (power - rx->power);
    squelch_weigh(rx->squelch, (double)rx->next_block * BAND_STEP_S,
                  CLAMP(EVIDENCE_PER_LEVEL * (level - EVEN_LEVEL), LEAST_EVIDENCE, MOST_EVIDENCE));
    if (++rx->next_block % SURVEY_BLOCKS == 0 &&
        rx->next_block >= band_first(rx->tap.band) + SURVEY_BLOCKS)
        survey(rx);
    pass_baseband(rx);
    return true;
}

static void report(const void *receiver, struct signal_report *report)
{
    const struct hell_rx *rx = receiver;
    report->freq_hz = rx->tap.config.freq_hz;
    report->power = rx->power;
}

const struct receiver_class hell_receiver = {.family = FAMILY_HELL,
                                             .reach_hz = 0,
                                             .hang_s = 6,
                                             .identify = identify,
                                             .create = create,
                                             .destroy = free,
                                             .step = step,
                                             .report = report};
