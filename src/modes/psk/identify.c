#include "modes/psk/identify.h"

#include "modes/psk/code_reader.h"
#include "modes/psk/psk.h"
#include "modes/psk/search.h"
#include "modes/psk/symbols.h"

/* Timing is taken from as many of the latest symbols as there is room for. The rest of the trial
 * takes the last five seconds, in which even a drifting signal has one frequency. */
enum { MOST_SYMBOLS = 512, TRIAL_BLOCKS = 40 };
enum { LINE_FFT_SIZE = 2 * MOST_SYMBOLS };
/* Minus the log of the chance that noise would ripple as steadily. Within a group of
 * symbols, most of what the text itself adds to the ripple cancels. */
static const float LEAST_RIPPLE_SCORE = 7;
enum { RIPPLE_GROUP = 8, FEWEST_GROUPS = 3, MOST_GROUPS = MOST_SYMBOLS / RIPPLE_GROUP };
/* The depth of the ripple on text, against the power. */
static const float TEXT_RIPPLE = 0.2F;
/* Clock errors are tried in this many steps each way, at this cost, in nepers. */
enum { CLOCK_ERROR_STEPS = 12 };
static const double CLOCK_ERROR_COST = 3;
/* The receiver starts this long before the sighting. */
enum { LEAD_IN_SYMBOLS = 48 };
/* The sidebands of a signal stand at least this far above the noise. */
static const float LEAST_SIDEBANDS = 0.4F;
/* Against the signal's mean density: a lone tone has no symmetry, and a slower signal leaves the
 * outer part of the sidebands empty. */
static const float LEAST_SYMMETRY = 0.3F, LEAST_OUTER_SHARE = 0.1F;
/* Of the phase's movement on even symbols to that on odd ones, or the reverse. */
static const float LEAST_BALANCE = 0.5F;
/* A symbol's mean evidence, over the stretch that earned it. Other modes stay below this. */
static const float LEAST_MEAN_EVIDENCE = 0.7F;

/* Beyond the noise, a fading or overdriven signal leaves up to this share of its power unexplained.
 * Other sounds leave twice that, which counts against them so much for each symbol and share. */
static const float MOST_DISTORTION = 0.08F, MISFIT_LLR = 2;
enum { MISFIT_SYMBOLS = 128 }; /* over which that share is measured */
/* Of the sounds that fit these rates and this keying well, few are not text. The log of those odds:
 */
static const float PSK_PRIOR = 4;
/* With more distortion than a clean signal has, the keying or the drift may have been mistaken, and
 * more of the signal is awaited. */
static const float CLEAN_DISTORTION = 0.025F;
/* The same goes for idle, unless a symbol has this many times the noise. */
static const float CLEAR_IDLE = 2000;
enum { PATIENCE_BLOCKS = 28 };
/* Over this many symbols the fourth power of QPSK31 tells drifts of up to 10 Hz a second apart. A
 * drift is believed if it makes the line this much stronger. */
enum { CHIRP_LAG = 12 };
static const float CHIRP_GAIN = 1.5F;
/* A buzz that ripples at the symbol rate repeats within this many symbols. */
enum { LONGEST_PERIOD = 16 };
/* The share of a signal that is taken to be unpredictable until that has been measured. */
static const float FIRST_DISTORTION = 0.03F;

struct trial {
    const struct sighting *sighting;
    const struct receiver_config *config;
    double baud, centre_hz;
    struct psk_start start;
    float ripple_depth; /* against the power */
    float unexplained;  /* the share of the power that the latest search could not predict */
    float best_fit;     /* the evidence in a symbol, for the lock so far */
    float complex symbols[MOST_SYMBOLS + PSK_MAX_SYMBOLS_PER_BLOCK];
    size_t count;
    const struct fft *fft;
    bool has_tree;
    struct code_tree tree;
};

const struct mode *psk_allowed_mode(const struct receiver_config *config, double baud,
                                    enum psk_keying keying)
{
    if ((keying == KEYING_QUADRATURE && config->sense == SENSE_REVERSE) ||
        (keying == KEYING_QUADRATURE_REVERSED && config->sense == SENSE_NORMAL))
        return NULL;
    for (const struct mode *mode = psk_family.modes;
         mode < psk_family.modes + psk_family.mode_count; mode++)
        if (mode->baud == baud && mode->quadrature == (keying != KEYING_BINARY))
            return config->modes & mode_bit(mode) ? mode : NULL;
    return NULL;
}

/* The mean density above the noise, over a range of offsets, that both sides of `centre` have. */
static float symmetric_density(const struct sighting *sighting, int centre, int nearest,
                               int farthest)
{
    const float *density = sighting->spectrum.density;
    if (centre - farthest < 0 || centre + farthest >= sighting->spectrum.count)
        return 0;
    float sum = 0;
    for (int offset = nearest; offset <= farthest; offset++)
        sum += MIN(density[centre - offset], density[centre + offset]);
    return sum / (float)(farthest - nearest + 1) - sighting->noise_density;
}

static bool has_psk_shape(const struct trial *trial, double centre_hz)
{
    const struct sighting *sighting = trial->sighting;
    int eighth = (int)(trial->baud / BAND_BIN_HZ / 8),
        centre = spectrum_index(spectrum_of(&sighting->spectrum), centre_hz);
    float whole = density_near(spectrum_of(&sighting->spectrum), centre_hz, trial->baud * 5 / 8) -
                  sighting->noise_density;
    return sighting->forced ||
           (symmetric_density(sighting, centre, eighth, 5 * eighth) > LEAST_SYMMETRY * whole &&
            symmetric_density(sighting, centre, 3 * eighth, 5 * eighth) >
                LEAST_OUTER_SHARE * whole);
}

static bool find_centre(struct trial *trial)
{
    const struct sighting *sighting = trial->sighting;
    int eighth = (int)(trial->baud / BAND_BIN_HZ / 8), best = 0;
    int near = eighth, far = 5 * eighth; /* a little beyond the tones of idle */
    double range_hz = 0.65 * trial->baud, slack_hz = trial->baud / 8;
    int low = spectrum_index(spectrum_of(&sighting->spectrum),
                             MAX(sighting->peak_hz - range_hz, sighting->lowest_hz - slack_hz));
    int high = spectrum_index(spectrum_of(&sighting->spectrum),
                              MIN(sighting->peak_hz + range_hz, sighting->highest_hz + slack_hz));
    float most = sighting->forced ? -INFINITY : LEAST_SIDEBANDS * sighting->noise_density;
    for (int bin = low; bin <= high; bin++) {
        float density = symmetric_density(sighting, bin, near, far);
        if (density > most) {
            most = density;
            best = bin;
        }
    }
    float offset = peak_offset(symmetric_density(sighting, best - 1, near, far), most,
                               symmetric_density(sighting, best + 1, near, far));
    trial->centre_hz = spectrum_hz(spectrum_of(&sighting->spectrum), (float)best + offset);
    return best > 0 && has_psk_shape(trial, trial->centre_hz);
}

/* Reads a copy of the channel to the end of the sighting; returns how many groups it wrote. */
static size_t measure_ripple(struct trial *trial, struct channel channel,
                             float complex groups[MOST_GROUPS])
{
    float power = 0, powers[MOST_GROUPS] = {0};
    size_t symbols = 0;
    while (channel.next_block < trial->sighting->end_block) {
        float complex samples[CHANNEL_MAX_SAMPLES];
        size_t count = channel_read(&channel, samples);
        for (size_t i = 0; i < count && symbols < MOST_SYMBOLS; i += PSK_OVERSAMPLING) {
            powers[symbols / RIPPLE_GROUP] +=
                (power_of(samples[i]) + power_of(samples[i + 2])) / (2 * RIPPLE_GROUP);
            groups[symbols++ / RIPPLE_GROUP] += psk_ripple(samples + i);
            power += power_of(samples[i]);
        }
    }
    trial->start.power = power / (float)MAX(symbols, 1);
    /* A limiter keeps idle, or a loud stretch, from outweighing the rest of a strong signal. */
    float least = PSK_AGC_THRESHOLD * trial->start.floor + TINY_POWER, depth = 0, all = TINY_POWER;
    for (size_t i = 0; i < symbols / RIPPLE_GROUP; i++) {
        float level = MAX(powers[i], least);
        depth += magnitude_of(groups[i]) / level;
        all += RIPPLE_GROUP * powers[i] / level;
        groups[i] /= MAX(magnitude_of(groups[i]), TEXT_RIPPLE * RIPPLE_GROUP * level);
    }
    trial->ripple_depth = depth / all;
    return symbols / RIPPLE_GROUP;
}

/* The sum of the ripples as they would be at the middle, were the symbols this much too long. */
static float complex sum_ripple(const float complex *groups, size_t count, double clock_error)
{
    double turns = clock_error * RIPPLE_GROUP;
    float complex sum = 0, mixer = phasor(turns * ((double)count - 1) / 2), step = phasor(-turns);
    for (size_t i = 0; i < count; i++, mixer *= step)
        sum += groups[i] * mixer;
    return sum;
}

/* Returns whether the power ripples at the symbol rate. */
static bool find_timing(struct trial *trial, const struct channel *channel)
{
    float complex groups[MOST_GROUPS] = {0};
    size_t count = measure_ripple(trial, *channel, groups);
    float squares = 0, size = (float)count;
    float magnitudes = 0;
    for (size_t i = 0; i < count; i++) {
        squares += power_of(groups[i]);
        magnitudes += magnitude_of(groups[i]);
    }

    double best = -INFINITY;
    bool ripples = false;
    for (int step = -CLOCK_ERROR_STEPS; step <= CLOCK_ERROR_STEPS; step++) {
        double clock_error = PSK_MOST_CLOCK_ERROR * step / CLOCK_ERROR_STEPS;
        float complex sum = sum_ripple(groups, count, clock_error);
        double clarity = power_of(sum) * (size - 1) /
                         MAX(size * squares - power_of(sum), 1e-4F * squares + TINY_POWER);
        double score =
            (size - 1) * log1p(clarity / MAX(size - 1, 1)) - (step ? CLOCK_ERROR_COST : 0);
        if (score > best) {
            best = score;
            ripples = score > LEAST_RIPPLE_SCORE &&
                      magnitude_of(sum) * trial->ripple_depth > 2 * PSK_LEAST_RIPPLE * magnitudes;
            trial->start.clock_error = clock_error;
            trial->start.centre_s = channel_time_s(
                channel, PSK_OVERSAMPLING * (size * RIPPLE_GROUP / 2 + turns_of(sum)));
        }
    }
    return count >= FEWEST_GROUPS && ripples;
}

static void collect_symbols(struct trial *trial, const struct channel *channel)
{
    struct psk_symbols symbols;
    double last_s;
    psk_symbols_start(&symbols, channel, &trial->start);
    trial->count = 0;
    while (symbols.channel.next_block < trial->sighting->end_block && trial->count < MOST_SYMBOLS)
        trial->count += psk_symbols_read(&symbols, trial->symbols + trial->count, &last_s);
}

struct line {
    double turns; /* in a symbol */
    float power;
};

static struct line strongest_line(const struct fft *fft, const float complex *values, size_t count)
{
    FFT_ALIGNED float complex in[LINE_FFT_SIZE], out[LINE_FFT_SIZE];
    for (size_t i = 0; i < LINE_FFT_SIZE; i++)
        in[i] = i < count ? values[i] : 0;
    fft_run_on(fft, in, out);
    size_t best = 0;
    for (size_t i = 0; i < LINE_FFT_SIZE; i++)
        if (power_of(out[i]) > power_of(out[best]))
            best = i;
    /* The transform is an inverse one, so the line shows at minus its frequency. */
    return (struct line){-remainder((double)best / LINE_FFT_SIZE, 1), power_of(out[best])};
}

/* The carrier's phase is offset n + chirp n^2 / 2 turns, at n symbols from the middle. */
struct carrier {
    double offset, chirp;
};

static float complex carrier_at(struct carrier carrier, size_t symbol, size_t count)
{
    double from_middle = (double)symbol - (double)count / 2;
    return phasor((carrier.offset + carrier.chirp * from_middle / 2) * from_middle);
}

/* Raising a symbol to the power `order`, 2 or 4, takes the keying off it and leaves a line. If that
 * drifts, its product with itself at a lag is a line again, at the lag times the rate. */
static struct carrier find_carrier(const struct trial *trial, int order)
{
    float complex raised[COUNT_OF(trial->symbols)], products[COUNT_OF(trial->symbols)];
    size_t count = trial->count, lag = MIN(count / 3, CHIRP_LAG);
    for (size_t i = 0; i < count; i++) {
        float complex symbol = trial->symbols[i];
        float complex twice = symbol * symbol / (power_of(symbol) + TINY_POWER);
        raised[i] = (order == 2 ? twice : twice * twice) * magnitude_of(symbol);
    }
    struct line steady = strongest_line(trial->fft, raised, count);
    if (trial->start.power < PSK_AGC_THRESHOLD * trial->start.floor || lag == 0 ||
        trial->config->hold_frequency)
        return (struct carrier){steady.turns / order, 0};
    for (size_t i = lag; i < count; i++)
        products[i - lag] =
            raised[i] * conjf(raised[i - lag]) / (magnitude_of(raised[i]) + TINY_POWER);
    double chirp = strongest_line(trial->fft, products, count - lag).turns / (double)lag;
    for (size_t i = 0; i < count; i++)
        raised[i] *= conjf(carrier_at((struct carrier){0, chirp}, i, count));
    struct line drifting = strongest_line(trial->fft, raised, count);
    return drifting.power > CHIRP_GAIN * steady.power
               ? (struct carrier){drifting.turns / order, chirp / order}
               : (struct carrier){steady.turns / order, 0};
}

/* An overdriven signal has sidebands as wide as those of a faster one, but at that rate its phase
 * moves only on every second symbol. */
static bool moves_on_every_symbol(const struct trial *trial, double offset)
{
    float complex step = phasor(offset);
    float moved[2] = {0};
    for (size_t i = 1; i < trial->count; i++)
        moved[i % 2] += power_of(trial->symbols[i] - trial->symbols[i - 1] * step);
    return MIN(moved[0], moved[1]) > LEAST_BALANCE * MAX(moved[0], moved[1]);
}

struct outcome {
    float evidence; /* of the best stretch of the symbols */
    float text_llr;
    bool has_text;
};

/* The noise is left in the search. */
static struct outcome try_search(struct trial *trial, struct psk_search *search,
                                 struct carrier carrier)
{
    struct code_reader reader = {0};
    struct outcome outcome = {0};
    float sum = 0;
    size_t length = 0;
    for (size_t i = 0; i < trial->count + PSK_DECISION_LAG; i++) {
        float complex symbol =
            i < trial->count ? trial->symbols[i] * conjf(carrier_at(carrier, i, trial->count)) : 0;
        struct psk_decision decision = psk_search_put(search, symbol);
        if (i + 1 == trial->count)
            trial->unexplained = psk_search_noise(search) / (search->power + TINY_POWER);
        float before = reader.llr;
        struct varicode_character character = code_reader_put(&reader, decision.bit);
        outcome.text_llr += decision.evidence > 0 ? reader.llr - before : 0;
        outcome.has_text |= character.byte >= 0 && decision.evidence > 0 &&
                            length > (size_t)character.bits + PSK_REVIEW_LAG;
        sum += decision.evidence;
        length = sum > 0 ? length + 1 : 0;
        sum = MAX(sum, 0);
        if (sum > outcome.evidence && sum >= LEAST_MEAN_EVIDENCE * (float)length)
            outcome.evidence = sum;
    }
    return outcome;
}

static float distortion_of(const struct trial *trial)
{
    return trial->unexplained - trial->start.floor / (trial->start.power + TINY_POWER);
}

static bool is_premature(const struct trial *trial, struct outcome outcome)
{
    bool clear = trial->start.power > CLEAR_IDLE * trial->start.floor;
    if (!outcome.has_text && trial->config->needs_text)
        return true;
    return sighting_is_young(trial->sighting, PATIENCE_BLOCKS) &&
           (distortion_of(trial) > CLEAN_DISTORTION || (!outcome.has_text && !clear));
}

/* Idle is periodic, and prints nothing, so that is only held against a sound that gives text. */
static struct score score_of(const struct trial *trial, struct outcome outcome)
{
    float count = (float)trial->count;
    float repeating = periodic_share(trial->symbols, trial->count, 1, LONGEST_PERIOD);
    float misfit =
        MISFIT_LLR * MIN(count, MISFIT_SYMBOLS) * MAX(distortion_of(trial) - MOST_DISTORTION, 0);
    struct score score = {
        {outcome.evidence / EVIDENCE_PER_NEPER, INFINITY, INFINITY,
         SCORE_NEEDED + MIN(outcome.evidence / EVIDENCE_PER_NEPER - SCORE_NEEDED, PSK_PRIOR) +
             outcome.text_llr - misfit}};
    if (outcome.has_text)
        score.against[ALTERNATIVE_PERIODIC] =
            residual_llr(count, MAX(trial->unexplained, MOST_DISTORTION), 1 - repeating);
    return score;
}

struct footprint psk_footprint(const struct mode *mode)
{
    /* Two rays 2 ms apart tilt the spectrum, by more the wider it is, and put a null in it more
     * often. This was tuned on the poor path, and stops growing once the signal is wider than the
     * 500 Hz from null to null. QPSK's is not symmetric. */
    double tilt_hz = MIN(1.2e-5 * pow(mode->baud, 3), 0.75 * mode->baud);
    return (struct footprint){.half_width_hz = 1.3 * mode->baud,
                              .jitter_hz = tilt_hz + (mode->quadrature ? mode->baud / 4 : 0),
                              .range_hz = 3 * 1.3 * mode->baud,
                              .is_corrected = true};
}

static void try_keyings(struct trial *trial, int order, struct lock *lock)
{
    const struct sighting *sighting = trial->sighting;
    struct carrier carrier = find_carrier(trial, order);
    double freq_hz = trial->centre_hz + carrier.offset * trial->baud;
    if (sighting->forced)
        freq_hz = CLAMP(freq_hz, sighting->lowest_hz, sighting->highest_hz);
    if (freq_hz < sighting->lowest_hz || freq_hz > sighting->highest_hz ||
        !has_psk_shape(trial, freq_hz) ||
        (!moves_on_every_symbol(trial, carrier.offset) && !sighting->forced))
        return;
    if (!trial->has_tree)
        code_tree_build(&trial->tree);
    trial->has_tree = true;

    for (enum psk_keying keying = order == 2 ? KEYING_BINARY : KEYING_QUADRATURE;
         keying < KEYING_COUNT; keying++) {
        const struct mode *mode = psk_allowed_mode(trial->config, trial->baud, keying);
        if (!mode)
            continue;
        struct psk_search search;
        psk_search_start(&search, &trial->tree, keying, &trial->start);
        struct outcome outcome = try_search(trial, &search, carrier);
        struct score score = score_of(trial, outcome);
        /* Among those that are enough, the rates and keyings differ in how well each symbol fits.
         */
        float fit =
            (outcome.evidence + 1) / (float)trial->count +
            (score.against[ALTERNATIVE_NOISE] >= SCORE_NEEDED ? SQUELCH_OPENING_EVIDENCE : 0);
        if (fit > trial->best_fit) {
            int64_t lead_in = (int64_t)(LEAD_IN_SYMBOLS / trial->baud / BAND_STEP_S);
            trial->best_fit = fit;
            *lock = (struct lock){.report = blank_report(mode, freq_hz),
                                  .score = score,
                                  .premature = is_premature(trial, outcome),
                                  .symbol_s = 4 / trial->baud,
                                  .footprint = psk_footprint(mode),
                                  .first_block = sighting_lead_in(sighting, lead_in)};
            struct psk_start *start = (void *)&lock->start;
            *start = trial->start;
            lock->report.width_hz = 2 * trial->baud;
            lock->rate_hz_per_s = carrier.chirp * trial->baud * trial->baud;
            lock->report.freq_hz += carrier.chirp * (double)trial->count / 2 * trial->baud;
            start->has_text = outcome.has_text;
            start->keying = (int)keying;
        }
    }
}

static void try_centre(struct trial *trial, struct lock *lock)
{
    const struct sighting *sighting = trial->sighting;
    int64_t blocks = (int64_t)(MOST_SYMBOLS / trial->baud / BAND_STEP_S);
    struct channel channel;
    psk_channel_start(&channel, sighting->band, trial->baud, trial->centre_hz, sighting->course,
                      sighting_latest(sighting, blocks));
    trial->start.floor = sighting->noise_density * (float)trial->baud;
    lock->objection = "no steady ripple at a symbol rate";
    if (!find_timing(trial, &channel) && !sighting->forced)
        return;
    lock->objection = "its phase is not keyed about the centre";
    trial->start.present_s = (double)sighting->first_block * BAND_STEP_S;
    float noise = trial->start.floor + trial->start.power * FIRST_DISTORTION;
    trial->start.noise = MIN(noise, trial->start.power / 2);
    psk_channel_start(&channel, sighting->band, trial->baud, trial->centre_hz, sighting->course,
                      MAX(channel.next_block, sighting->end_block - TRIAL_BLOCKS));
    collect_symbols(trial, &channel);
    try_keyings(trial, 2, lock);
    try_keyings(trial, 4, lock);
}

/* The valley between a signal and a stronger neighbour can look more even than the signal does, so
 * the peak itself gets a try too. */
static void try_rate(struct trial *trial, struct lock *lock)
{
    double peak_hz = trial->sighting->peak_hz;
    if (find_centre(trial))
        try_centre(trial, lock);
    if (trial->best_fit > SQUELCH_OPENING_EVIDENCE ||
        fabs(trial->centre_hz - peak_hz) < trial->baud / 2 || !has_psk_shape(trial, peak_hz))
        return;
    trial->centre_hz = peak_hz;
    try_centre(trial, lock);
}

bool psk_identify(const struct sighting *sighting, const struct receiver_config *config,
                  struct lock *lock, struct failure *failure)
{
    (void)failure;
    struct trial trial = {.sighting = sighting, .config = config};
    trial.fft = band_inverse_fft(sighting->band, LINE_FFT_SIZE);
    lock->objection = "no matching sidebands";
    for (const struct mode *mode = psk_family.modes;
         mode < psk_family.modes + psk_family.mode_count; mode++) {
        if (!(config->modes & mode_bit(mode)) ||
            (mode->quadrature && psk_allowed_mode(config, mode->baud, KEYING_BINARY)))
            continue;
        trial.baud = mode->baud;
        try_rate(&trial, lock);
        if (sighting->forced)
            break;
    }
    return true;
}
