#include "modes/cw/identify.h"

#include "modes/cw/speller.h"
#include "modes/cw/timing.h"

#include <stdlib.h>
#include <string.h>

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
/* Farnsworth spacing can look like words of one letter until a word ends. This many are awaited. */
enum { PATIENCE_GAPS = 7 };
/* Of the clean keyed tones on the air, most are Morse. This is the log of those odds. */
static const float MORSE_PRIOR = 4;
/* For each element that is no noise, and that the best run of characters leaves out. */
static const float STRAY_LLR = -0.5F;
/* A beeper repeats one group of equal marks. Morse may for a moment, but not this often. */
enum { BEEPER_REPEATS = 4 };
/* The sliced detector is tried from this ratio of the top to the noise in 32 ms. */
static const float SPARE_HEIGHT = 60;

struct trial {
    struct cw_tuning tuning;
    struct cw_speller speller;
    const struct morse_costs *costs;
    struct cw_timing timing; /* of all elements */

    /* Of characters in a row. */
    struct run {
        size_t first, end; /* elements */
        float evidence, llr, text_cost;
        int characters, repeats, dashes, loud_elements;
        unsigned code; /* the latest */
        double dot_s;
    } run, best;
    int loud_elements;
    struct score score;
    struct footprint footprint;
    double width_hz;
};

static size_t listen(const struct sighting *sighting, const struct cw_tuning *tuning,
                     float complex samples[TRIAL_TICKS], struct failure *failure)
{
    struct tap tap;
    struct tap_config config = {CW_TICK_RATE_HZ,     TAP_FLAT,
                                CW_USUAL_WIDTH_HZ,   tuning->freq_hz,
                                tuning->first_block, tuning->course};
    size_t count = 0;
    if (!tap_start(&tap, sighting->band, &config, failure))
        return 0;
    while (tap.next_block < sighting->end_block)
        count += tap_read(&tap, samples + count);
    return count;
}

/* Behind a narrow filter the spectrum shows too little noise, so this raises it to that in the
 * gaps. */
static bool is_keyed(const float complex *samples, size_t count, float *noise_density,
                     float *height)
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
    *height = top / (*noise_density * CW_TICK_RATE_HZ);
    return *height > LEAST_HEIGHT && top > LEAST_DEPTH * bottom;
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
    struct cw_timing *timing = &trial->timing;
    struct cw_character character;
    struct run *run = &trial->run;
    if (timing->count == TIMING_MOST_ELEMENTS)
        return;
    timing->elements[timing->count++] =
        (struct timed_element){.length_s = (float)(element->end_s - element->start_s),
                               .gap_before_s = (float)element->gap_before_s,
                               .dash = element->dash,
                               .opens_character = trial->speller.elements == 0};
    run->llr += element->hollow ? element->evidence : element->llr;
    run->dashes += element->dash;
    bool loud = element->hollow || element->llr > SCORE_NEEDED;
    run->loud_elements += loud;
    trial->loud_elements += loud;
    if (!cw_speller_put(&trial->speller, element, &character))
        return;
    timing->elements[run->end].opens_word = character.opens_word;
    run->end = timing->count;
    run->characters++;
    run->repeats += character.code == run->code;
    run->code = character.code;
    run->text_cost += trial->costs->whole[character.code];
    run->evidence += character.evidence;
    run->dot_s = element->dot_s;
    if (run->evidence > trial->best.evidence)
        trial->best = *run;
    if (run->evidence <= 0)
        *run = (struct run){.first = timing->count, .end = timing->count};
}

static struct score score_of(struct trial *trial, const struct sighting *sighting)
{
    const struct run *run = &trial->best;
    struct cw_timing *timing = &trial->timing;
    if (run->end == 0)
        return (struct score){{0, INFINITY, INFINITY, INFINITY}};
    int strays = trial->loud_elements - run->loud_elements;
    timing->count = run->end - run->first;
    memmove(timing->elements, timing->elements + run->first,
            timing->count * sizeof *timing->elements);
    timing->text_cost = run->text_cost;
    bool one_mark = run->dashes == 0 || (size_t)run->dashes == timing->count;
    bool beeps = one_mark &&
                 run->characters - 1 - run->repeats <= run->characters / BEEPER_REPEATS &&
                 run->characters >= (sighting->over ? BEEPER_REPEATS : 1);
    float llr = cw_timing_llr(timing);
    return (struct score){
        {MAX(run->evidence, sighting->over && !strays ? run->llr : 0) / EVIDENCE_PER_NEPER,
         INFINITY, beeps ? -run->text_cost : INFINITY,
         MORSE_PRIOR + llr + STRAY_LLR * (float)strays}};
}

static bool run_trial(const struct sighting *sighting, const struct cw_settings *settings,
                      struct trial *trial, struct failure *failure)
{
    struct cw_keying *keying = allocate(1, sizeof *keying, failure);
    if (!keying)
        return false;
    *trial = (struct trial){.tuning = trial->tuning, .costs = &keying->search.costs};
    keying->take = judge;
    keying->context = trial;
    bool started = cw_keying_start(keying, sighting->band, &trial->tuning, settings, failure);
    while (started && keying->ticks.tap.next_block < sighting->end_block)
        cw_keying_step(keying);
    if (started) {
        trial->footprint = cw_footprint(&keying->ticks);
        trial->width_hz = cw_width_hz(&keying->ticks.surroundings, trial->tuning.noise_density);
        cw_keying_finish(keying);
    }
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
    trial->score = score_of(trial, sighting);
    return true;
}

static float neighbour_density(const struct sighting *sighting, double freq_hz)
{
    struct cw_surroundings surroundings = {0};
    for (int64_t block = sighting_latest(sighting, TRIAL_BLOCKS / 4); block < sighting->end_block;
         block++)
        cw_surroundings_add(&surroundings, sighting->band, block,
                            freq_hz + course_at(sighting->course, block).offset_hz);
    return cw_survey_neighbours(&surroundings).density;
}

static void make_lock(const struct sighting *sighting, const struct cw_settings *settings,
                      const struct trial *trial, struct lock *lock)
{
    const struct cw_speller *speller = &trial->speller;
    *lock = (struct lock){.report = blank_report(cw_family.modes, trial->tuning.freq_hz),
                          .score = trial->score,
                          .premature = cw_speller_character_gap(speller) == 0 && !sighting->over &&
                                       speller->gap_count < PATIENCE_GAPS,
                          .symbol_s = CW_DOT_S_AT_1_WPM / trial->tuning.wpm,
                          .footprint = trial->footprint,
                          .first_block = sighting_lead_in(sighting, LEAD_IN_BLOCKS),
                          .noise_density = trial->tuning.noise_density};
    struct cw_start *start = (void *)&lock->start;
    *start = (struct cw_start){
        .gap_count = MIN(speller->gap_count, CW_START_GAPS),
        .reading = (int)trial->tuning.detector,
        .key_down = trial->tuning.key_down,
        .neighbours = trial->tuning.neighbours,
        .evidence_scale = MAX(1.5F * SQUELCH_OPENING_EVIDENCE / MAX(trial->best.evidence, 1), 1)};
    memcpy(start->gaps, speller->gaps, sizeof start->gaps);
    lock->report.wpm = trial->tuning.wpm;
    lock->report.width_hz = MAX(trial->width_hz, settings->bandwidth_hz);
}

bool cw_identify(const struct sighting *sighting, const struct receiver_config *config,
                 struct lock *lock, struct failure *failure)
{
    struct cw_tuning tuning = {
        .freq_hz = sighting->peak_hz,
        .course = sighting->course,
        .wpm = cw_receiving(config)->wpm > 0 ? cw_receiving(config)->wpm : FIRST_WPM,
        .noise_density = sighting->noise_density,
        .first_block = MAX(sighting->earliest_block, sighting->end_block - TRIAL_BLOCKS)};
    struct trial best = {.tuning = tuning,
                         .footprint = cw_footprint(&(struct cw_ticks){0}),
                         .width_hz = CW_USUAL_WIDTH_HZ};
    if (!sighting->forced) {
        float complex samples[TRIAL_TICKS];
        float height;
        struct fft *fft = band_inverse_fft(sighting->band, LINE_FFT_SIZE, failure);
        size_t count = fft ? listen(sighting, &tuning, samples, failure) : 0;
        if (count == 0)
            return false;
        if (!is_keyed(samples, count, &tuning.noise_density, &height))
            return object(lock, "not keyed on and off");
        tuning.freq_hz += line_offset_hz(samples, count, fft);
        if (tuning.freq_hz < sighting->lowest_hz || tuning.freq_hz > sighting->highest_hz)
            return object(lock, "its tone is outside the range");
        tuning.key_down = height * tuning.noise_density * CW_TICK_RATE_HZ / KEYING_TICKS;
        tuning.neighbours = neighbour_density(sighting, tuning.freq_hz);
        size_t detectors = height > SPARE_HEIGHT ? cw_detector_count(cw_receiving(config)) : 1;
        for (; tuning.detector < detectors; tuning.detector++) {
            struct trial trial = {.tuning = tuning};
            if (!settle_speed(sighting, cw_receiving(config), &trial, failure))
                return false;
            if (tuning.detector == CW_COHERENT ||
                score_value(&trial.score) > score_value(&best.score))
                best = trial;
        }
    }
    make_lock(sighting, cw_receiving(config), &best, lock);
    return true;
}
