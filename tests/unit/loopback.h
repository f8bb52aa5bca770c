/* A sender wired to the receive pipeline, in memory. */
#pragma once

#include "unit.h"

#include "base/unicode.h"
#include "dsp/random.h"
#include "modes/families.h"
#include "modes/sender.h"
#include "rx/rx.h"

#include <string.h>

enum { MOST_SAMPLES = 8000 * 200, MOST_TEXT = 4096 };

struct recording {
    float samples[MOST_SAMPLES];
    size_t count;
};

static inline void keep_samples(void *context, const float *samples, size_t count)
{
    struct recording *recording = context;
    if (recording->count + count > MOST_SAMPLES)
        ck_abort_msg("the recording is full");
    memcpy(recording->samples + recording->count, samples, count * sizeof *samples);
    recording->count += count;
}

/* A family's settings in a sender's or a receiver's configuration. */
#define OWN(family, config) ((struct family##_settings *)&(config).own)

/* Valid until the next call. */
static inline const struct recording *send_text(struct sender_config config, const char *text)
{
    static struct recording recording;
    struct failure failure;
    recording.count = 0;
    config.sink = (struct audio_sink){keep_samples, .context = &recording};
    struct sender *sender = sender_create(&config, &failure);
    while (*text) {
        uint32_t character;

        text += utf8_decode(text, strlen(text), &character);
        sender_put(sender, character);
    }
    sender_finish(sender);
    sender_destroy(sender);
    return &recording;
}

static inline void collect(void *context, const struct event *event)
{
    if (event->kind == EVENT_TEXT)
        append_text(context, MOST_TEXT, "%.*s", (int)event->text.length, event->text.bytes);
}

/* Valid until the next call. */
static inline const char *copy_of(const struct family *family, struct selection selection,
                                  const struct recording *recording)
{
    static char copy[MOST_TEXT];
    struct failure failure;
    copy[0] = '\0';
    selection.settings.modes &= modes_of_family(family);
    selection.settings.owner = family;
    struct rx_config config = {
        .input.rate_hz = AUDIO_RATE_HZ, .selection = selection, .events = {collect, copy}};
    struct rx *rx = rx_create(&config, &failure);
    ck_assert(rx_push(rx, recording->samples, recording->count, &failure));
    ck_assert(rx_finish(rx, &failure));
    rx_destroy(rx);
    return copy;
}

/* Characters drawn from a UTF-8 alphabet; a space never comes first, last or twice. */
static inline const char *random_text(const char *alphabet, size_t length, uint64_t seed)
{
    static char text[MOST_TEXT];
    struct random random = {seed};
    size_t size = strlen(alphabet), end = 0;
    text[0] = '\0';
    for (size_t made = 0; made < length;) {
        const char *at = alphabet + random_bits(&random) % size;
        uint32_t character;
        size_t bytes = utf8_decode(at, strlen(at), &character);
        if (!bytes || (*at == ' ' && (made == 0 || made + 1 == length || text[end - 1] == ' ')))
            continue;
        end += utf8_encode(character, text + end);
        made++;
    }
    return text;
}

/* The power at one frequency, under a Hann window over part of a recording. */
static inline double power_at(const struct recording *recording, double freq_hz, size_t first,
                              size_t count)
{
    double real = 0, imaginary = 0;
    for (size_t i = 0; i < count; i++) {
        double sample =
            recording->samples[first + i] * pow(sin(M_PI * (double)i / (double)count), 2);
        real += sample * cos(TAU * freq_hz * (double)i / 8000);
        imaginary += sample * sin(TAU * freq_hz * (double)i / 8000);
    }
    return real * real + imaginary * imaginary;
}

/* White noise, against a tone of this amplitude. */
static inline void add_noise(struct recording *recording, double amplitude, double snr_db,
                             uint64_t seed)
{
    struct random random = {seed};
    double scale = amplitude * sqrt(4000 / SNR_BANDWIDTH_HZ * pow(10, -snr_db / 10));
    for (size_t i = 0; i < recording->count; i++)
        recording->samples[i] += (float)scale * crealf(random_gaussian(&random));
}
