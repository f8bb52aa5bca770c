#include "scan/spurs.h"

#include "dsp/channel.h"

static const double PEAK_RADIUS_HZ = 8, SIDEBAND_RANGE_HZ = 1000;
/* Anything with less than this much of a signal's density may be its sideband or its image. */
static const float LOUDEST_SPUR = 0.003F;
/* A sideband's mirror has at least this much of its density. */
static const float LEAST_MIRROR = 0.35F;
/* Even a square wave's harmonics have only one over their order squared of the power. */
static const float HARMONIC_ALLOWANCE = 1.5F;
enum { HIGHEST_HARMONIC = 63 };
/* Clicks and clipping leave more of RTTY and CW, and no two stations in those modes keep time. */
static const float LOUDEST_KEYED_SPUR = 0.05F;
/* Phases are compared over this many of the latest blocks, in stretches of a few. */
enum { COMPARED_BLOCKS = 24, COHERENT_BLOCKS = 4 };
enum { HIGHEST_RATE_HZ = 2000, BLOCK_SAMPLES = 256 };
static const float LEAST_COHERENCE = 0.7F;
static const float LEAST_CORRELATION = 0.25F; /* of envelopes */

/* The peak's density against the strong signal's greatest. */
static float share_of(const struct sighting *sighting, const struct signal_report *strong)
{
    struct spectrum density = spectrum_of(&sighting->spectrum);
    float most = TINY_POWER;
    for (int side = -1; side <= 1; side += 2)
        for (int step = -2; step <= 2; step++)
            most =
                MAX(most, density_near(density,
                                       signal_tone_hz(strong, side) + step * strong->width_hz / 8,
                                       PEAK_RADIUS_HZ));
    return density_near(density, sighting->peak_hz, PEAK_RADIUS_HZ) / most;
}

static bool is_sideband(const struct sighting *sighting, const struct signal_report *strong)
{
    struct spectrum density = spectrum_of(&sighting->spectrum);
    double mirror_hz = 2 * strong->freq_hz - sighting->peak_hz;
    if (fabs(sighting->peak_hz - strong->freq_hz) > SIDEBAND_RANGE_HZ ||
        share_of(sighting, strong) > LOUDEST_SPUR)
        return false;
    float mirror =
        density_near(density, band_config(sighting->band)->is_complex ? mirror_hz : fabs(mirror_hz),
                     PEAK_RADIUS_HZ) -
        sighting->noise_density;
    float own = density_near(density, sighting->peak_hz, PEAK_RADIUS_HZ) - sighting->noise_density;
    return mirror > LEAST_MIRROR * own && LEAST_MIRROR * mirror < own;
}

/* The same stretch of a strong signal and of a suspect, through filters of one width. */
struct comparison {
    size_t count, per_block;
    float complex strong[COMPARED_BLOCKS * BLOCK_SAMPLES], suspect[COMPARED_BLOCKS * BLOCK_SAMPLES];
};

static void listen(const struct sighting *sighting, double width_hz, double strong_hz,
                   double suspect_hz, struct comparison *both)
{
    struct channel_config config = {
        250, CHANNEL_FLAT, 0.7 * width_hz, strong_hz, sighting_latest(sighting, COMPARED_BLOCKS),
        NULL};
    while (config.rate_hz < MIN(2 * config.cutoff_hz, HIGHEST_RATE_HZ))
        config.rate_hz *= 2;
    struct channel strong, suspect;
    channel_start(&strong, sighting->band, &config);
    config.freq_hz = suspect_hz;
    channel_start(&suspect, sighting->band, &config);
    for (both->count = 0; strong.next_block < sighting->end_block; both->count += both->per_block) {
        both->per_block = channel_read(&strong, both->strong + both->count);
        channel_read(&suspect, both->suspect + both->count);
    }
}

/* A negative order is a harmonic that has folded back from above half the rate. */
static bool keeps_phase(const struct comparison *both, int order)
{
    float agreed = 0, total = TINY_POWER;
    float complex sum = 0;
    for (size_t i = both->count; i-- > 0;) {
        float weight = magnitude_of(both->strong[i]);
        sum += weight * both->suspect[i] * phasor(-order * (double)turns_of(both->strong[i]));
        total += weight * magnitude_of(both->suspect[i]);
        if (i % (COHERENT_BLOCKS * both->per_block) == 0) {
            agreed += magnitude_of(sum);
            sum = 0;
        }
    }
    return agreed > LEAST_COHERENCE * total;
}

/* An image rises and falls with its signal, and clicks come as it changes. */
static bool keeps_time(const struct comparison *both, size_t lag)
{
    double with_level = 0, with_speed = 0, levels = TINY_POWER, speeds = TINY_POWER,
           suspects = TINY_POWER;
    for (size_t i = 2 * lag; i + lag < both->count; i++) {
        const float complex *strong = both->strong + i;
        double suspect = magnitude_of(both->suspect[i]) - magnitude_of(both->suspect[i - lag]);
        double level = magnitude_of(strong[0]) - magnitude_of(*(strong - lag));
        double speed = magnitude_of(strong[1] - strong[-1]) -
                       magnitude_of(*(strong + 1 - lag) - *(strong - 1 - lag));
        with_level += suspect * level;
        with_speed += suspect * speed;
        levels += level * level;
        speeds += speed * speed;
        suspects += suspect * suspect;
    }
    return MAX(with_level / sqrt(levels), with_speed / sqrt(speeds)) >
           LEAST_CORRELATION * sqrt(suspects);
}

static void check_tone(const struct sighting *sighting, const struct signal_report *strong,
                       double strong_hz, bool *spur)
{
    struct comparison both;
    float share = share_of(sighting, strong);
    int highest =
        band_config(sighting->band)->is_complex ? 1 : HIGHEST_HARMONIC; /* audio's alone */
    for (int order = 2; order <= highest && !*spur; order++) {
        double folded_hz = remainder(order * strong_hz, band_config(sighting->band)->rate_hz);
        if (fabs(fabs(folded_hz) - sighting->peak_hz) >
                (share < LOUDEST_SPUR ? 3 : 1) * strong->width_hz ||
            share * (float)(order * order) > HARMONIC_ALLOWANCE)
            continue;
        listen(sighting, strong->width_hz, strong_hz, fabs(folded_hz), &both);
        *spur = keeps_phase(&both, folded_hz < 0 ? -order : order);
    }
    if (*spur || share > (strong->mode && strong->mode->family->is_linear ? LOUDEST_SPUR
                                                                          : LOUDEST_KEYED_SPUR))
        return;
    listen(sighting, strong->width_hz, strong_hz, sighting->peak_hz, &both);
    *spur =
        both.count > 0 &&
        keeps_time(&both, (size_t)MAX((double)both.per_block / BAND_STEP_S / strong->width_hz, 1));
}

bool is_in_sight(const struct sighting *sighting, double freq_hz)
{
    struct spectrum seen = spectrum_of(&sighting->spectrum);
    return freq_hz >= spectrum_hz(seen, 0) && freq_hz <= spectrum_hz(seen, seen.count);
}

void check_spur(const struct sighting *sighting, const struct signal_report *strong, bool *spur)
{
    bool in_sight = is_in_sight(sighting, strong->freq_hz);
    *spur = in_sight && is_sideband(sighting, strong);
    if (*spur || !in_sight)
        return;
    for (int side = 1; side >= (isnan(strong->shift_hz) ? 1 : -1) && !*spur; side -= 2)
        check_tone(sighting, strong, signal_tone_hz(strong, side), spur);
}
