#include "modes/wspr/tones.h"

#include "dsp/tone_odds.h"
#include "modes/wspr/code.h"

#include <string.h>

enum { ZOOM_SIZE = ZOOM_PER_SYMBOL * ZOOM_SYMBOLS };
/* Noise alone reads this high in about one tone of a hundred. */
static const float LOUD_NOISE = 1.3F;
/* A fluttering signal spreads this much of its power into the next tone. That is allowed for only
 * while it is weak: a strong one decodes either way. */
static const float OWN_SPREAD = 0.3F, WEAK_LEVEL = 2.5F;

bool wspr_zoom_start(struct wspr_zoom *zoom, size_t per_symbol, struct failure *failure)
{
    return (zoom->whole = fft_create(FFT_FORWARD, ZOOM_SYMBOLS * per_symbol, failure)) &&
           (zoom->part = fft_create(FFT_INVERSE, ZOOM_SIZE, failure));
}

void wspr_zoom_stop(struct wspr_zoom *zoom)
{
    fft_destroy(zoom->whole);
    fft_destroy(zoom->part);
}

void wspr_zoom_take(struct wspr_zoom *zoom, const struct wspr_window *window)
{
    memcpy(zoom->whole->in, window->samples,
           WINDOW_SYMBOLS * window->per_symbol * sizeof(float complex));
    fft_run(zoom->whole);
}

/* The outer quarters are sloped, so that a neighbour there does not ring. */
void wspr_zoom_in(struct wspr_zoom *zoom, double freq, float noise)
{
    long size = (long)zoom->whole->size, middle = lround(freq * ZOOM_SYMBOLS);
    float scale = 1 / ((float)size * ZOOM_PER_SYMBOL * sqrtf(noise));
    for (long bin = -ZOOM_SIZE / 2; bin < ZOOM_SIZE / 2; bin++) {
        float slope = MIN(4 - 8 * fabsf((float)bin) / ZOOM_SIZE, 1);
        zoom->part->in[(bin + ZOOM_SIZE) % ZOOM_SIZE] =
            scale * slope * zoom->whole->out[(middle + bin + size) % size];
    }
    fft_run(zoom->part);
    zoom->freq = (double)middle / ZOOM_SYMBOLS;
}

void wspr_correlate(const struct wspr_zoom *zoom, const struct wspr_place *place,
                    struct wspr_tones *tones)
{
    const double step = 1.0 / ZOOM_PER_SYMBOL;
    struct wspr_place within = {0, place->freq - zoom->freq, place->drift};
    long first = (long)ceil(place->start * ZOOM_PER_SYMBOL);
    double late = (double)first * step - place->start;
    float complex pattern[ZOOM_PER_SYMBOL][WSPR_TONES];
    for (int i = 0; i < ZOOM_PER_SYMBOL; i++)
        for (unsigned tone = 0; tone < WSPR_TONES; tone++)
            pattern[i][tone] = phasor(-wspr_tone_offset(tone) * (late + i * step));

    memset(tones, 0, sizeof *tones);
    for (long symbol = 0; symbol < WSPR_SYMBOLS; symbol++) {
        double time = (double)symbol + late, turns = wspr_carrier_turns(&within, time);
        float complex carrier = phasor((double)symbol / 2 - turns);
        float complex spin = phasor((turns - wspr_carrier_turns(&within, time + 1)) * step);
        for (long i = 0; i < ZOOM_PER_SYMBOL; i++, carrier *= spin) {
            float complex sample =
                carrier * zoom->part->out[(first + symbol * ZOOM_PER_SYMBOL + i) & (ZOOM_SIZE - 1)];
            for (int tone = 0; tone < WSPR_TONES; tone++)
                tones->heard[symbol][tone] += sample * pattern[i][tone];
        }
    }
}

void wspr_discount_interference(struct wspr_tones *tones)
{
    float noises[WSPR_TONES] = {0}, counts[WSPR_TONES] = {0}, level = 0;
    for (size_t symbol = 0; symbol < WSPR_SYMBOLS; symbol++)
        for (unsigned tone = 0; tone < WSPR_TONES; tone++) {
            float power = power_of(tones->heard[symbol][tone]);
            bool allowed = wspr_sync(symbol) == tone % 2;
            level += (allowed ? power : -power) / WSPR_SYMBOLS;
            if (!allowed)
                noises[tone] += (power - noises[tone]) / ++counts[tone];
        }
    for (unsigned tone = 0; tone < WSPR_TONES; tone++)
        if (noises[tone] > LOUD_NOISE + (level < WEAK_LEVEL ? OWN_SPREAD * MAX(level, 0) : 0))
            for (size_t symbol = 0; symbol < WSPR_SYMBOLS; symbol++)
                tones->heard[symbol][tone] /= sqrtf(noises[tone]);
}

static float fit(const struct wspr_zoom *zoom, const struct wspr_place *place)
{
    struct wspr_tones tones;
    float sum = 0;
    wspr_correlate(zoom, place, &tones);
    for (size_t symbol = 0; symbol < WSPR_SYMBOLS; symbol++) {
        const float complex *heard = tones.heard[symbol] + wspr_sync(symbol);
        float one = power_of(heard[0]), other = power_of(heard[2]);
        sum += log_bessel(4 * sqrtf(one * one + other * other));
    }
    return sum;
}

void wspr_refine_place(const struct wspr_zoom *zoom, struct wspr_place *place)
{
    /* Half of the search's own steps, and then finer. */
    const double first_steps[] = {0.125, 0.2, 0.4};
    double *const values[] = {&place->start, &place->freq, &place->drift};
    float here = fit(zoom, place);
    for (int round = 0; round < 4; round++)
        for (size_t i = 0; i < COUNT_OF(values); i++) {
            double step = first_steps[i] / (round < 2 ? 1 : 2), was = *values[i];
            *values[i] = was - step;
            float below = fit(zoom, place);
            *values[i] = was + step;
            float above = fit(zoom, place);
            *values[i] = was + step * (MAX(below, above) <= here ? peak_offset(below, here, above)
                                       : above > below           ? 1
                                                                 : -1);
            here = fit(zoom, place);
        }
}
