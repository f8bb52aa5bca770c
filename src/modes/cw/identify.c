#include "modes/cw/identify.h"

#include "modes/cw/speller.h"
#include "modes/cw/voice.h"

#include <stdlib.h>

/* A trial takes up to this many blocks, and the receiver starts this far before the sighting: slow
 * sending has gaps in which the finder thinks that it began. */
enum { TRIAL_BLOCKS = 64, LEAD_IN_BLOCKS = 100 };
enum { TRIAL_TICKS = TRIAL_BLOCKS * CW_BLOCK_TICKS };
/* The line is looked for this many bins from the peak, in spectra of this many ticks. */
enum { LINE_REACH = 25, LINE_FFT_SIZE = 512 };
/* Keying is judged on power over 32 ms: the top must stand this far over the noise and the bottom.
 */
enum { KEYING_TICKS = 8 };
static const float LEAST_HEIGHT = 7, LEAST_DEPTH = 12;
/* With the key up half the time, the lowest tenth of the powers is a quarter of the noise. */
static const float BOTTOM_TO_NOISE = 3;
static const double FIRST_WPM = 20, SAME_SPEED = 1.25;
enum { MOST_TRIALS = 3 };
/* An element's mean evidence. Hell, RTTY and speech stay below this. */
static const float LEAST_MEAN_EVIDENCE = 2.5F;
/* Farnsworth spacing can look like words of one letter until a word ends. This many are awaited. */
enum { PATIENCE_GAPS = 7 };
/* Other modes leave a tone in single pulses; Morse averages three elements a character. */
static const float LEAST_ELEMENTS = 1.7F;
/* Each other part of the band that keys along with the tone calls for this much more evidence. */
static const float COMPANION_EVIDENCE = 10;
enum { MARGIN_BLOCKS = 24 };
static const double WIDTH_HZ = 50;

struct trial {
    struct cw_tuning tuning;
    struct cw_speller speller;

    struct run {
        float evidence;
        int elements, dashes, characters;
        double dot_s;
    } run, best;
    int elements;
};

static size_t listen(const struct sighting *sighting, const struct cw_tuning *tuning,
                     float complex samples[TRIAL_TICKS], struct failure *failure)
{
    struct tap tap;
    struct tap_config config = {CW_TICK_RATE_HZ, TAP_FLAT, WIDTH_HZ, tuning->freq_hz,
                                tuning->first_block};
    size_t count = 0;
    if (!tap_start(&tap, sighting->band, &config, failure))
        return 0;
    while (tap.next_block < sighting->end_block)
        count += tap_read(&tap, samples + count);
    return count;
}

/* Behind a narrow filter the spectrum shows too little noise, so this raises it to that in the
 * gaps. */
static bool is_keyed(const float complex *samples, size_t count, float *noise_density)
{
    float powers[TRIAL_TICKS / KEYING_TICKS] = {0};
    count /= KEYING_TICKS;
    for (size_t i = 0; i < count; i++) {
        float complex sum = 0;
        for (size_t k = 0; k < KEYING_TICKS; k++)
            sum += samples[i * KEYING_TICKS + k];
        powers[i] = power_of(sum) / KEYING_TICKS;
    }
    float top = percentile(powers, count, 0.99);
    float bottom = percentile(powers, count, 0.1);
    *noise_density = MAX(*noise_density, BOTTOM_TO_NOISE * bottom / CW_TICK_RATE_HZ);
    return top > LEAST_HEIGHT * *noise_density * CW_TICK_RATE_HZ && top > LEAST_DEPTH * bottom;
}

/* How far the strongest line lies from the tap's frequency. The latest ticks count the most. */
static double line_offset_hz(const float complex *samples, size_t count, struct fft *fft)
{

    const double bin_hz = (double)CW_TICK_RATE_HZ / LINE_FFT_SIZE;
    float room[2 * LINE_REACH + 3] = {0}, *powers = room + LINE_REACH + 1, weight = 1;
    for (size_t end = count; end > 0; end -= MIN(end, LINE_FFT_SIZE / 2)) {
        weight *= 0.7F;
        for (size_t i = 0; i < LINE_FFT_SIZE; i++)
            fft->in[i] = i < LINE_FFT_SIZE / 2 && i < end ? samples[end - 1 - i] : 0;
        fft_run(fft); /* an inverse transform of reversed time is a forward one */
        for (int bin = -LINE_REACH - 1; bin <= LINE_REACH + 1; bin++)
            powers[bin] += weight * power_of(fft->out[bin & (LINE_FFT_SIZE - 1)]);
    }
    int best = 0;
    for (int bin = -LINE_REACH; bin <= LINE_REACH; bin++)
        best = powers[bin] > powers[best] ? bin : best;
    return ((float)best + peak_offset(powers[best - 1], powers[best], powers[best + 1])) * bin_hz;
}

/* Keeps the best run of characters. */
static void judge(void *context, const struct cw_element *element)
{
    struct trial *trial = context;
    struct cw_character character;
    struct run *run = &trial->run;
    trial->elements++;
    run->elements++;
    run->dashes += element->dash;
    if (!cw_speller_put(&trial->speller, element, &character))
        return;
    run->characters++;
    run->evidence += character.evidence;
    run->dot_s = element->dot_s;
    if (run->evidence > trial->best.evidence)
        trial->best = *run;
    if (run->evidence <= 0)
        *run = (struct run){0};
}

static bool run_trial(const struct sighting *sighting, const struct cw_settings *settings,
                      struct trial *trial, struct failure *failure)
{
    struct cw_keying *keying = allocate(1, sizeof *keying, failure);
    if (!keying)
        return false;
    *trial = (struct trial){.tuning = trial->tuning};
    keying->take = judge;
    keying->context = trial;
    keying->hold_frequency = true;
    bool started = cw_keying_start(keying, sighting->band, &trial->tuning, settings, failure);
    while (started && keying->ticks.tap.next_block < sighting->end_block)
        cw_keying_step(keying);
    if (started)
        cw_keying_finish(keying);
    free(keying);
    return started;
}

/* The search finds any speed, but sees best near the one that it starts from. */
static bool settle_speed(const struct sighting *sighting, const struct cw_settings *settings,
                         struct trial *trial, struct failure *failure)
{
    for (int round = 0; round < MOST_TRIALS; round++) {
        if (!run_trial(sighting, settings, trial, failure))
            return false;
        if (trial->best.evidence == 0)
            break;
        double tried_wpm = trial->tuning.wpm;
        trial->tuning.wpm = CW_DOT_S_AT_1_WPM / trial->best.dot_s;
        if (fabs(log(trial->tuning.wpm / tried_wpm)) < log(SAME_SPEED))
            break;
    }
    return true;
}

static bool is_morse(const struct trial *trial)
{
    const struct run *run = &trial->best;
    return run->evidence >= SQUELCH_OPENING_EVIDENCE && run->characters >= 3 && run->dashes > 0 &&
           run->dashes < run->elements &&
           (float)run->elements > LEAST_ELEMENTS * (float)run->characters &&
           run->evidence >= LEAST_MEAN_EVIDENCE * (float)run->elements;
}

static bool may_be_speech(const struct sighting *sighting, const struct trial *trial)
{
    const struct cw_tuning *tuning = &trial->tuning;
    int64_t first_block = MAX(tuning->first_block, sighting->first_block - MARGIN_BLOCKS);
    int companions = count_companions(sighting, tuning->freq_hz, first_block);
    return trial->best.evidence < SQUELCH_OPENING_EVIDENCE + COMPANION_EVIDENCE * (float)companions;
}

/* To a program that listens for nothing else, a few clean elements and then silence will do. */
static bool is_short_call(const struct sighting *sighting, const struct receiver_config *config,
                          const struct trial *trial)
{
    const struct run *run = &trial->best;
    return config->modes == modes_of_family(FAMILY_CW) &&
           (sighting->over || run->evidence > 2 * SQUELCH_OPENING_EVIDENCE) && run->elements > 0 &&
           run->elements == trial->elements &&
           run->evidence >= 1.4F * LEAST_MEAN_EVIDENCE * (float)run->elements &&
           density_near(sighting->spectrum.density, trial->tuning.freq_hz, BAND_BIN_HZ) >
               30 * sighting->noise_density;
}

bool cw_identify(const struct sighting *sighting, const struct receiver_config *config,
                 struct lock *lock, struct failure *failure)
{
    struct trial trial = {
        .tuning = {.freq_hz = sighting->peak_hz,
                   .wpm = config->cw.wpm > 0 ? config->cw.wpm : FIRST_WPM,
                   .noise_density = sighting->noise_density,
                   .first_block = MAX(sighting->earliest_block, sighting->end_block - TRIAL_BLOCKS),
                   .sighted_block = sighting->end_block - 1}};
    if (!sighting->forced) {
        float complex samples[TRIAL_TICKS];
        struct fft *fft = band_inverse_fft(sighting->band, LINE_FFT_SIZE, failure);
        size_t count = fft ? listen(sighting, &trial.tuning, samples, failure) : 0;
        if (count == 0)
            return false;
        if (!is_keyed(samples, count, &trial.tuning.noise_density))
            return true;
        trial.tuning.freq_hz += line_offset_hz(samples, count, fft);
        if (trial.tuning.freq_hz < sighting->lowest_hz ||
            trial.tuning.freq_hz > sighting->highest_hz)
            return true;
        if (!settle_speed(sighting, &config->cw, &trial, failure))
            return false;
        if (!is_morse(&trial) && !is_short_call(sighting, config, &trial))
            return true;
        if (is_morse(&trial) && may_be_speech(sighting, &trial))
            return true;
        if (cw_speller_character_gap(&trial.speller) == 0 && !sighting->over &&
            trial.speller.gap_count < PATIENCE_GAPS)
            return true;
    }
    *lock = (struct lock){
        .report = blank_report(mode_named("cw"), trial.tuning.freq_hz),
        .evidence = 1,
        .first_block = sighting_lead_in(sighting, LEAD_IN_BLOCKS),
        .noise_density = trial.tuning.noise_density,
        .cw = {cw_speller_character_gap(&trial.speller),
               MAX(1.5F * SQUELCH_OPENING_EVIDENCE / MAX(trial.best.evidence, 1), 1)}};
    lock->report.wpm = trial.tuning.wpm;
    lock->report.width_hz = MAX(WIDTH_HZ, config->cw.bandwidth_hz);
    return true;
}
