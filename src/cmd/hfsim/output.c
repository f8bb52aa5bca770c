#include "cmd/hfsim/output.h"

#include "channel/upconverter.h"
#include "cli/messages.h"

/* Peaks beyond this are bent toward full scale, which they never reach. */
static const float LIMITER_KNEE = 0.9F;

void write_limited(struct audio_writer *writer, float *samples, size_t count)
{
    const float room = 0.999F - LIMITER_KNEE;
    for (size_t i = 0; i < count; i++) {
        float excess = fabsf(samples[i]) - LIMITER_KNEE;
        if (excess > 0)
            samples[i] = copysignf(LIMITER_KNEE + room * tanhf(excess / room), samples[i]);
    }
    write_audio(writer, samples, count);
}

void iq_output_start(struct iq_output *output, const struct iq_output_config *config)
{
    const struct hfsim_settings *settings = config->settings;
    struct failure failure;
    struct path_config path = settings->path;
    path.rate_hz = settings->output.layout.rate_hz;
    path.signal_power = config->signal_power;
    struct upconverter_config rates = {config->audio_rate_hz, path.rate_hz, config->offsets_hz,
                                       config->inputs};
    *output =
        (struct iq_output){.upconverter = or_die(upconverter_create(&rates, &failure), &failure),
                           .writer = open_audio_output(&settings->output),
                           .iq_per_audio = (double)path.rate_hz / config->audio_rate_hz};
    sdr_start(&output->sdr, &settings->sdr, &path, config->gains, config->inputs);
}

void iq_output_step(struct iq_output *output, size_t count)
{
    size_t made;
    float complex *samples = upconverter_step(output->upconverter, &made);
    made = MIN(made, (size_t)lround((double)output->pending * output->iq_per_audio));
    output->pending = count;
    sdr_process(&output->sdr, samples, made);
    write_limited(output->writer, (float *)samples, 2 * made);
}

void iq_output_finish(struct iq_output *output)
{
    iq_output_step(output, 0);
    close_audio_output(output->writer);
    upconverter_destroy(output->upconverter);
}
