#include "audio/card.h"

#include "audio/card_setup.h"
#include "audio/mixer.h"
#include "dsp/resampler.h"

enum { BUFFER_BYTES = 1 << 15, READS_PER_S = 40, PATIENCE_MS = 4000 };
/* Channels differ if their difference is within 20 dB of their sum. */
static const double LEAST_DIFFERENCE = 0.01;

struct card {
    struct card_config config;
    struct pcm_layout layout;
    snd_pcm_t *pcm;
    struct resampler *resampler;
    unsigned gaps;
    float peak;
    double sum_energy, difference_energy; /* of the first two channels, less their DC */
    struct mixer mixer;
    uint8_t bytes[BUFFER_BYTES];
    float frames[BUFFER_BYTES], taken[BUFFER_BYTES] /* their mix, or their pairs */;
};

struct card *card_open(const struct card_config *config, struct failure *failure)
{
    struct card *card = allocate(1, sizeof *card, failure);
    if (!card)
        return NULL;
    card->config = *config;
    card->pcm = open_alsa(config, &card->layout, failure);
    int own_hz = card->layout.rate_hz, wanted_hz = config->rate_hz;
    if (card->pcm && own_hz != wanted_hz)
        card->resampler = config->is_iq      ? iq_resampler_create(own_hz, wanted_hz, failure)
                          : config->captures ? resampler_create(own_hz, wanted_hz, failure)
                                             : resampler_create(wanted_hz, own_hz, failure);
    if (card->pcm && (card->resampler || own_hz == wanted_hz))
        return card;
    card_close(card);
    return NULL;
}

void card_close(struct card *card)
{
    if (!card)
        return;
    if (card->pcm) {
        snd_pcm_drop(card->pcm);
        snd_pcm_close(card->pcm);
    }
    resampler_destroy(card->resampler);
    free(card);
}

/* Gets ready to try again after a transfer gave `error`. */
static bool carry_on(struct card *card, int error, bool waits, struct failure *failure)
{
    if (error == -EAGAIN || error == 0) {
        int ready = waits ? snd_pcm_wait(card->pcm, PATIENCE_MS) : 1;
        error = ready == 0 ? -ETIMEDOUT : MIN(ready, 0);
    }
    card->gaps += error == -EPIPE || error == -ESTRPIPE;
    if (error < 0)
        error = snd_pcm_recover(card->pcm, error, 1);
    return error >= 0 || fail_in_alsa(&card->config, error, failure);
}

static void compare_channels(struct card *card, size_t frames)
{
    size_t channels = (size_t)card->layout.channels;
    for (size_t i = 1; channels > 1 && i < frames; i++) {
        const float *frame = card->frames + i * channels, *last = frame - channels;
        float left = frame[0] - last[0], right = frame[1] - last[1];
        card->sum_energy += (left + right) * (left + right);
        card->difference_energy += (left - right) * (left - right);
    }
}

bool card_channels_differ(const struct card *card)
{
    return card->difference_energy > LEAST_DIFFERENCE * card->sum_energy;
}

/* Returns how many floats it has taken. */
static size_t decode(struct card *card, size_t frames)
{
    const struct pcm_layout *layout = &card->layout;
    pcm_decode(layout, card->bytes, frames, card->frames);
    card->peak = MAX(card->peak, pcm_peak(layout, card->frames, frames));
    compare_channels(card, frames);
    if (!card->config.is_iq) {
        mixer_process(&card->mixer, layout, card->frames, frames, card->taken);
        return frames;
    }
    for (size_t i = 0; i < frames; i++)
        memcpy(card->taken + 2 * i, card->frames + i * (size_t)layout->channels, 2 * sizeof(float));
    return 2 * frames;
}

float card_take_peak(struct card *card)
{
    float peak = card->peak;
    card->peak = 0;
    return peak;
}

const float *card_read(struct card *card, bool waits, size_t *count, struct failure *failure)
{
    size_t frame_bytes = pcm_frame_bytes(&card->layout);
    size_t wanted = MIN(BUFFER_BYTES / frame_bytes, (size_t)card->layout.rate_hz / READS_PER_S);
    const float *samples = card->taken;
    for (*count = 0; samples && *count == 0;) {
        memset(card->bytes, 0, wanted * frame_bytes);
        snd_pcm_sframes_t frames = snd_pcm_readi(card->pcm, card->bytes, wanted);
        if (frames <= 0 && !carry_on(card, (int)frames, waits, failure))
            return NULL;
        if (frames <= 0 && !waits)
            break;
        if (frames <= 0)
            continue;
        *count = decode(card, (size_t)frames);
        if (card->resampler)
            samples = resampler_process(card->resampler, card->taken, *count, count, failure);
    }
    return samples;
}

/* A count of 0 empties the resampler. */
static bool play(struct card *card, const float *samples, size_t count, struct failure *failure)
{
    if (card->resampler &&
        !(samples = resampler_process(card->resampler, samples, count, &count, failure)))
        return false;
    while (count > 0) {
        size_t frames = MIN(count, BUFFER_BYTES / pcm_frame_bytes(&card->layout));
        pcm_encode(&card->layout, samples, frames, card->bytes);
        snd_pcm_sframes_t written = snd_pcm_writei(card->pcm, card->bytes, frames);
        if (written <= 0 && !carry_on(card, (int)written, true, failure))
            return false;
        samples += MAX(written, 0);
        count -= (size_t)MAX(written, 0);
    }
    return true;
}

bool card_write(struct card *card, const float *samples, size_t count, struct failure *failure)
{
    return count == 0 || play(card, samples, count, failure);
}

double card_room_s(struct card *card)
{
    snd_pcm_sframes_t frames = snd_pcm_avail(card->pcm);
    /* After an error, it is the next write that recovers or reports. */
    return frames < 0 ? 1.0 / READS_PER_S : (double)frames / card->layout.rate_hz;
}

double card_queued_s(struct card *card)
{
    snd_pcm_sframes_t frames;
    return snd_pcm_delay(card->pcm, &frames) < 0 ? 0
                                                 : (double)MAX(frames, 0) / card->layout.rate_hz;
}

bool card_drain(struct card *card, struct failure *failure)
{
    if (!play(card, card->taken, 0, failure))
        return false;
    int error = snd_pcm_nonblock(card->pcm, 0);
    error = error < 0 ? error : snd_pcm_drain(card->pcm);
    return error >= 0 || error == -EPIPE || fail_in_alsa(&card->config, error, failure);
}

unsigned card_gaps(const struct card *card)
{
    return card->gaps;
}

const struct pcm_layout *card_layout(const struct card *card)
{
    return &card->layout;
}

const struct card_class alsa_cards = {card_open,  card_close,  card_read,    card_take_peak,
                                      card_write, card_room_s, card_queued_s};
