#include "dsp/channel.h"

/* The weights are worked out again when the filter is off centre by this much of its cut-off. */
static const double MOST_OFF_CENTRE = 0.005;

static double response(enum channel_shape shape, double x)
{
    if (shape == CHANNEL_FLAT)
        return smooth_step(2 - 2 * x);
    if (shape == CHANNEL_SQUARE_PULSE)
        return x >= 1 ? 0
               : x < 1e-6
                   ? 1
                   : sin(M_PI * CHANNEL_SQUARE_LOBES * x) / (M_PI * CHANNEL_SQUARE_LOBES * x);
    if (x < 1e-6 || fabs(x - 0.5) < 1e-6)
        return 1 - x;
    return sin(TAU * x) / (TAU * x * (1 - 4 * x * x));
}

/* weights[i] is for the bin i - size / 2 away from the one nearest the frequency. */
static void weigh_bins(struct channel *channel, double freq_hz)
{
    const struct channel_config *config = &channel->config;
    int size = (int)channel->fft->size, lowest = band_bin(freq_hz) - size / 2;
    for (int i = 0; i < size; i++) {
        double offset_hz = fabs((lowest + i) * BAND_BIN_HZ - freq_hz);
        double gain = response(config->shape, offset_hz / config->cutoff_hz);
        channel->weights[i] = (float)(gain * M_SQRT2 / BAND_FFT_SIZE);
    }
    channel->weighted_for_hz = freq_hz;
}

bool channel_start(struct channel *channel, struct band *band, const struct channel_config *config,
                   struct failure *failure)
{
    size_t size = (size_t)(BAND_FFT_SIZE * config->rate_hz / BAND_RATE_HZ);
    *channel = (struct channel){.config = *config, .band = band, .weighted_for_hz = -BAND_RATE_HZ};
    channel->config.first_block = channel->next_block = MAX(config->first_block, band_first(band));
    channel->fft = band_inverse_fft(band, size, failure);
    return channel->fft != NULL;
}

void channel_set_cutoff(struct channel *channel, double cutoff_hz)
{
    channel->config.cutoff_hz = cutoff_hz;
    channel->weighted_for_hz = -BAND_RATE_HZ;
}

static void gather_bins(const struct channel *channel, const float complex *bins, int centre)
{
    int size = (int)channel->fft->size, half = size / 2;
    float complex *in = channel->fft->in;
    for (int i = -half; i < half; i++) {
        int bin = centre + i;
        in[i & (size - 1)] =
            bin > 0 && bin < BAND_BINS ? bins[bin] * channel->weights[half + i] : 0;
    }
}

size_t channel_read(struct channel *channel, float complex samples[CHANNEL_MAX_SAMPLES])
{
    if (channel->next_block >= band_end(channel->band))
        return 0;
    const struct channel_config *config = &channel->config;
    struct course_point point = course_at(config->course, channel->next_block);
    double freq_hz = CLAMP(config->freq_hz + point.offset_hz, 0, BAND_RATE_HZ / 2.0);
    int centre = band_bin(freq_hz);
    if (centre != band_bin(channel->weighted_for_hz) ||
        fabs(freq_hz - channel->weighted_for_hz) > MOST_OFF_CENTRE * config->cutoff_hz)
        weigh_bins(channel, freq_hz);
    gather_bins(channel, band_block(channel->band, channel->next_block++), centre);
    fft_run(channel->fft);

    /* The middle half is free of wrap-around. It starts a quarter of a block in, where the centre
     * bin has turned that far; what is left of the frequency is mixed out here. */
    size_t count = channel->fft->size / 2;
    float complex mixer = phasor(centre / 4.0 - channel->phase_turns);
    double first_hz = freq_hz - point.rate_hz_per_s * (BAND_STEP_S - 1.0 / config->rate_hz) / 2;
    float complex step = phasor((centre * BAND_BIN_HZ - first_hz) / config->rate_hz);
    float complex chirp = phasor(-(double)point.rate_hz_per_s / config->rate_hz / config->rate_hz);
    for (size_t i = 0; i < count; i++, mixer *= step, step *= chirp)
        samples[i] = channel->fft->out[count / 2 + i] * mixer;
    channel->phase_turns += freq_hz * BAND_STEP_S;
    channel->phase_turns -= floor(channel->phase_turns);
    return count;
}

double channel_time_s(const struct channel *channel, double sample)
{
    return ((double)channel->config.first_block - 0.5) * BAND_STEP_S +
           sample / channel->config.rate_hz;
}
