#include "dsp/channel.h"

/* The weights are worked out again when the filter is off centre by this much of its cut-off. */
static const double MOST_OFF_CENTRE = 0.005;

static double response(enum channel_shape shape, double x)
{
    if (shape == CHANNEL_FLAT)
        return smooth_step(2 - 2 * x);
    if (shape == CHANNEL_STEEP)
        return smooth_step(20 - 20 * x);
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
    int size = (int)channel->fft->size, lowest = bins_in(freq_hz) - size / 2;
    for (int i = 0; i < size; i++) {
        double offset_hz = fabs((lowest + i) * BAND_BIN_HZ - freq_hz);
        double gain = response(config->shape, offset_hz / config->cutoff_hz);
        channel->weights[i] = (float)(gain * band_bin_gain(channel->band));
    }
    channel->weighted_for_hz = freq_hz;
}

void channel_start(struct channel *channel, const struct band *band,
                   const struct channel_config *config)
{
    channel->config = *config;
    channel->config.first_block = channel->next_block = MAX(config->first_block, band_first(band));
    channel->band = band;
    channel->fft = band_inverse_fft(band, (size_t)bins_in(config->rate_hz));
    channel->phase_turns = 0;
    channel->weighted_for_hz = INFINITY;
}

void channel_set_cutoff(struct channel *channel, double cutoff_hz)
{
    channel->config.cutoff_hz = cutoff_hz;
    channel->weighted_for_hz = INFINITY;
}

/* The band's outermost bin at each end has no neighbour for its window, and is left out. */
static void gather_bins(const struct channel *channel, int centre, float complex *in)
{
    const float complex *bins = band_block(channel->band, channel->next_block);
    struct spectrum all = band_density(channel->band, channel->next_block);
    int size = (int)channel->fft->size, half = size / 2;
    for (int i = -half; i < half; i++) {
        int index = centre + i - all.first_bin;
        in[i & (size - 1)] =
            index > 0 && index < all.count ? bins[index] * channel->weights[half + i] : 0;
    }
}

size_t channel_read(struct channel *channel, float complex samples[CHANNEL_MAX_SAMPLES])
{
    if (channel->next_block >= band_end(channel->band))
        return 0;
    const struct channel_config *config = &channel->config;
    struct course_point point = course_at(config->course, channel->next_block);
    double freq_hz = config->freq_hz + point.offset_hz;
    int centre = bins_in(freq_hz);
    if (fabs(freq_hz - channel->weighted_for_hz) > MOST_OFF_CENTRE * config->cutoff_hz ||
        centre != bins_in(channel->weighted_for_hz))
        weigh_bins(channel, freq_hz);
    FFT_ALIGNED float complex in[2 * CHANNEL_MAX_SAMPLES], out[2 * CHANNEL_MAX_SAMPLES];
    gather_bins(channel, centre, in);
    fft_run_on(channel->fft, in, out);
    channel->next_block++;

    /* The middle half is free of wrap-around. It starts a quarter of a block in, where the centre
     * bin has turned that far; what is left of the frequency is mixed out here. */
    size_t count = channel->fft->size / 2;
    float complex mixer = phasor(centre / 4.0 - channel->phase_turns);
    double first_hz = freq_hz - point.rate_hz_per_s * (BAND_STEP_S - 1.0 / config->rate_hz) / 2;
    float complex step = phasor((centre * BAND_BIN_HZ - first_hz) / config->rate_hz);
    float complex chirp = phasor(-(double)point.rate_hz_per_s / config->rate_hz / config->rate_hz);
    for (size_t i = 0; i < count; i++, mixer *= step, step *= chirp)
        samples[i] = out[count / 2 + i] * mixer;
    channel->phase_turns += freq_hz * BAND_STEP_S;
    channel->phase_turns -= floor(channel->phase_turns);
    return count;
}

double channel_time_s(const struct channel *channel, double sample)
{
    return ((double)channel->config.first_block - 0.5) * BAND_STEP_S +
           sample / channel->config.rate_hz;
}
