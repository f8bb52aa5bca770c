#include "dsp/tap.h"

/* The weights are worked out again when the filter is off centre by this much of its reach. */
static const double MOST_OFF_CENTRE = 0.005;

static double response(enum tap_shape shape, double x)
{
    if (shape == TAP_FLAT)
        return smooth_step(2 - 2 * x);
    if (shape == TAP_SQUARE_PULSE)
        return x >= 1     ? 0
               : x < 1e-6 ? 1
                          : sin(M_PI * TAP_SQUARE_LOBES * x) / (M_PI * TAP_SQUARE_LOBES * x);
    if (x < 1e-6 || fabs(x - 0.5) < 1e-6)
        return 1 - x;
    return sin(TAU * x) / (TAU * x * (1 - 4 * x * x));
}

/* weights[i] is for the bin i - size / 2 away from the one nearest the frequency. */
static void weigh_bins(struct tap *tap, double freq_hz)
{
    const struct tap_config *config = &tap->config;
    int size = (int)tap->fft->size, lowest = band_bin(freq_hz) - size / 2;
    for (int i = 0; i < size; i++) {
        double offset_hz = fabs((lowest + i) * BAND_BIN_HZ - freq_hz);
        double gain = response(config->shape, offset_hz / config->reach_hz);
        tap->weights[i] = (float)(gain * M_SQRT2 / BAND_FFT_SIZE);
    }
    tap->weighted_for_hz = freq_hz;
}

bool tap_start(struct tap *tap, struct band *band, const struct tap_config *config,
               struct failure *failure)
{
    size_t size = (size_t)(BAND_FFT_SIZE * config->rate_hz / BAND_RATE_HZ);
    *tap = (struct tap){.config = *config, .band = band, .weighted_for_hz = -BAND_RATE_HZ};
    tap->config.first_block = tap->next_block = MAX(config->first_block, band_first(band));
    tap->fft = band_inverse_fft(band, size, failure);
    return tap->fft != NULL;
}

void tap_set_reach(struct tap *tap, double reach_hz)
{
    tap->config.reach_hz = reach_hz;
    tap->weighted_for_hz = -BAND_RATE_HZ;
}

static void gather_bins(const struct tap *tap, const float complex *bins, int centre)
{
    int size = (int)tap->fft->size, half = size / 2;
    float complex *in = tap->fft->in;
    for (int i = -half; i < half; i++) {
        int bin = centre + i;
        in[i & (size - 1)] = bin > 0 && bin < BAND_BINS ? bins[bin] * tap->weights[half + i] : 0;
    }
}

size_t tap_read(struct tap *tap, float complex samples[TAP_MAX_SAMPLES])
{
    if (tap->next_block >= band_end(tap->band))
        return 0;
    const struct tap_config *config = &tap->config;
    struct course_point point = course_at(config->course, tap->next_block);
    double freq_hz = CLAMP(config->freq_hz + point.offset_hz, 0, BAND_RATE_HZ / 2.0);
    int centre = band_bin(freq_hz);
    if (centre != band_bin(tap->weighted_for_hz) ||
        fabs(freq_hz - tap->weighted_for_hz) > MOST_OFF_CENTRE * config->reach_hz)
        weigh_bins(tap, freq_hz);
    gather_bins(tap, band_block(tap->band, tap->next_block++), centre);
    fft_run(tap->fft);

    /* The middle half is free of wrap-around. It starts a quarter of a block in, where the centre
     * bin has turned that far; what is left of the frequency is mixed out here. */
    size_t count = tap->fft->size / 2;
    float complex mixer = phasor(centre / 4.0 - tap->phase_turns);
    double first_hz = freq_hz - point.rate_hz_per_s * (BAND_STEP_S - 1.0 / config->rate_hz) / 2;
    float complex step = phasor((centre * BAND_BIN_HZ - first_hz) / config->rate_hz);
    float complex chirp = phasor(-(double)point.rate_hz_per_s / config->rate_hz / config->rate_hz);
    for (size_t i = 0; i < count; i++, mixer *= step, step *= chirp)
        samples[i] = tap->fft->out[count / 2 + i] * mixer;
    tap->phase_turns += freq_hz * BAND_STEP_S;
    tap->phase_turns -= floor(tap->phase_turns);
    return count;
}

double tap_time_s(const struct tap *tap, double sample)
{
    return ((double)tap->config.first_block - 0.5) * BAND_STEP_S + sample / tap->config.rate_hz;
}
