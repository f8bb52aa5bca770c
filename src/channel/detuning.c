#include "channel/detuning.h"

bool detunes(const struct detuning_config *config)
{
    return config->offset_hz != 0 || config->drift_hz_per_s != 0 || config->doppler_hz_per_s != 0 ||
           config->warm_up_hz != 0 || config->wander_rms_hz != 0 || config->linewidth_hz != 0 ||
           config->chirp_hz != 0;
}

void detuning_start(struct detuning *detuning, const struct detuning_config *config, double rate_hz,
                    uint64_t seed)
{
    *detuning = (struct detuning){.config = *config, .rate_hz = rate_hz, .random = {seed}};
    /* A ray of spread B has the correlation exp(-(pi B lag)^2 / 2). */
    if (config->wander_rms_hz != 0)
        fading_start(&detuning->wander, 1 / (M_PI * config->wander_s), rate_hz,
                     random_bits(&detuning->random));
}

static double doppler_hz(const struct detuning_config *config, double time_s)
{
    if (config->doppler_hz_per_s == 0)
        return 0;
    double tangent_hz = config->doppler_hz_per_s * (time_s - config->doppler_nearest_s);
    return tangent_hz / hypot(1, tangent_hz / config->doppler_limit_hz);
}

static double course_hz(const struct detuning_config *config, double time_s)
{
    return config->drift_hz_per_s * time_s + doppler_hz(config, time_s);
}

/* The dial stands where the signal was at the end of the last turn. */
static double dial_hz(const struct detuning_config *config, double time_s)
{
    double every_s = config->retune_every_s, turn_s = MIN(config->retune_turn_s, every_s);
    if (every_s == 0)
        return 0;
    double last_s = floor(time_s / every_s) * every_s, next_s = last_s + every_s;
    double turned = turn_s > 0 ? smooth_step(1 - (next_s - time_s) / turn_s) : 0;
    return (1 - turned) * course_hz(config, last_s) + turned * course_hz(config, next_s);
}

static double oscillator_hz(struct detuning *detuning, double time_s, bool key_down)
{
    const struct detuning_config *config = &detuning->config;
    double offset_hz = 0;
    if (config->warm_up_hz != 0)
        offset_hz += config->warm_up_hz * exp(-time_s / config->warm_up_s);
    if (config->wander_rms_hz != 0)
        offset_hz += config->wander_rms_hz * M_SQRT2 * crealf(fading_next(&detuning->wander));
    /* A Lorentzian line of width B needs the phase's variance to grow by 2 pi B a second. */
    if (config->linewidth_hz != 0)
        offset_hz +=
            sqrt(config->linewidth_hz * detuning->rate_hz / TAU) * random_normal(&detuning->random);
    if (config->chirp_hz != 0) {
        offset_hz += config->chirp_hz * (1 - detuning->sag);
        detuning->sag += (key_down - detuning->sag) / (config->chirp_s * detuning->rate_hz);
    }
    return offset_hz;
}

double detuning_next(struct detuning *detuning, bool key_down)
{
    const struct detuning_config *config = &detuning->config;
    double time_s = (double)detuning->samples++ / detuning->rate_hz;
    double turns =
        (config->offset_hz + config->drift_hz_per_s * time_s / 2) * time_s + detuning->turns;
    double offset_hz = doppler_hz(config, time_s) - dial_hz(config, time_s) +
                       oscillator_hz(detuning, time_s, key_down);
    detuning->turns += offset_hz / detuning->rate_hz;
    return turns;
}
