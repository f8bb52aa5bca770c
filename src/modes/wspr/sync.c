#include "modes/wspr/sync.h"

#include "modes/wspr/code.h"

#include <stdlib.h>
#include <string.h>

enum { ROWS_PER_SYMBOL = 4, ROWS = (WINDOW_SYMBOLS - 1) * ROWS_PER_SYMBOL, BINS_PER_TONE = 2 };
enum { MOST_BINS = 2048, MARGIN_BINS = 8 };
/* Drifts are tried in steps of 1 Hz. */
enum { DRIFT_STEPS = 4, HASTY_DRIFT_STRIDE = 3 };
static const double DRIFT_STEP = 1 / WSPR_TONE_HZ;
/* Most stations do not drift, so one that seems to must score this much more. */
static const float DRIFT_COST = 0.3F;
/* Taking all of the other tones' power would cost 3 dB; taking none, any carrier would score. */
static const float OTHER_TONES_SHARE = 0.5F;
/* Powers above this, against the noise, count for ever less, so that a burst cannot decide. */
static const float KNEE = 5;
/* Noise alone passes both a few times in a slot. */
static const float LEAST_SCORE = 3.9F, LEAST_AGREEMENT = 2.2F;
/* The noise is that of the quieter bins within this many. */
enum { NOISE_REACH_BINS = 80, NOISE_STEP_BINS = 16 };
static const double QUIET_SHARE = 0.3;
/* A bin that is this much above the noise even when quiet holds a carrier, and is scaled down. */
static const float CARRIER_HEIGHT = 1.6F;

struct wspr_sync {
    struct fft *fft;
    int reach, bins; /* bin 0 is `reach + MARGIN_BINS` below the middle */
    int first_row, end_row;
    float means[MOST_BINS], noises[MOST_BINS];
    bool crowded[MOST_BINS];
    float *powers, *merits[2]; /* by row and bin; a merit is that of a symbol with this sync bit */
};

struct wspr_sync *wspr_sync_create(size_t per_symbol, struct failure *failure)
{
    size_t size = BINS_PER_TONE * per_symbol;
    struct wspr_sync *sync = allocate(1, sizeof *sync, failure);
    if (sync && (sync->fft = fft_create(FFT_FORWARD, size, failure)) &&
        (sync->powers = allocate(3 * ROWS * size, sizeof(float), failure))) {
        sync->merits[0] = sync->powers + ROWS * size;
        sync->merits[1] = sync->merits[0] + ROWS * size;
        return sync;
    }
    wspr_sync_destroy(sync);
    return NULL;
}

void wspr_sync_destroy(struct wspr_sync *sync)
{
    if (sync) {
        fft_destroy(sync->fft);
        free(sync->powers);
    }
    free(sync);
}

static void measure_powers(struct wspr_sync *sync, const struct wspr_window *window)
{
    const struct fft *fft = sync->fft;
    int half = sync->reach + MARGIN_BINS;
    float scale = 1 / (float)(window->per_symbol * window->per_symbol);
    for (int row = sync->first_row; row < sync->end_row; row++) {
        float *powers = sync->powers + row * sync->bins;
        memcpy(fft->in, window->samples + (size_t)row * window->per_symbol / ROWS_PER_SYMBOL,
               window->per_symbol * sizeof *fft->in);
        fft_run(fft);
        for (int bin = 0; bin < half; bin++)
            powers[bin] = scale * power_of(fft->out[(int)fft->size - half + bin]);
        for (int bin = half; bin < sync->bins; bin++)
            powers[bin] = scale * power_of(fft->out[bin - half]);
    }
}

/* The quieter means lie half a standard deviation low. */
static void measure_noise(struct wspr_sync *sync)
{
    float *means = memset(sync->means, 0, sizeof sync->means), nearby[2 * NOISE_REACH_BINS];
    int rows = sync->end_row - sync->first_row;
    for (int row = sync->first_row; row < sync->end_row; row++)
        for (int bin = 0; bin < sync->bins; bin++)
            means[bin] += sync->powers[row * sync->bins + bin] / (float)rows;
    float bias = 1 - 0.52F * sqrtf(0.69F * ROWS_PER_SYMBOL / (float)MAX(rows, ROWS_PER_SYMBOL));
    for (int bin = 0; bin < sync->bins; bin += NOISE_STEP_BINS) {
        int count = MIN(2 * NOISE_REACH_BINS, sync->bins);
        int first = CLAMP(bin - NOISE_REACH_BINS, 0, sync->bins - count);
        memcpy(nearby, means + first, (size_t)count * sizeof *nearby);
        float noise = percentile(nearby, (size_t)count, QUIET_SHARE) / bias + TINY_POWER;
        for (int i = bin; i < MIN(bin + NOISE_STEP_BINS, sync->bins); i++)
            sync->noises[i] = noise;
    }
    for (int bin = 0; bin < sync->bins; bin++)
        sync->crowded[bin] = means[bin] > CARRIER_HEIGHT * sync->noises[bin];
}

static float bin_scale(const struct wspr_sync *sync, int bin)
{
    float column[WINDOW_SYMBOLS];
    size_t count = 0;
    for (int row = sync->first_row; row < sync->end_row && sync->crowded[bin];
         row += ROWS_PER_SYMBOL)
        column[count++] = sync->powers[row * sync->bins + bin];
    float quiet = count ? percentile(column, count, QUIET_SHARE) / (float)-log(1 - QUIET_SHARE) : 0;
    return 1 / (quiet > CARRIER_HEIGHT * sync->noises[bin] ? quiet : sync->noises[bin]);
}

VECTORIZED static void weigh_row(float *restrict powers, const float *restrict scales, int bins,
                                 float *restrict even, float *restrict odd)
{
    for (int bin = 0; bin < bins; bin++) {
        float power = powers[bin] * scales[bin];
        powers[bin] = MIN(power, KNEE * sqrtf(sqrtf(power / KNEE)));
    }
    for (int bin = 3; bin < bins - 3; bin++) {
        float lower = powers[bin - 3] + powers[bin + 1] - 2,
              upper = powers[bin - 1] + powers[bin + 3] - 2;
        even[bin] = lower - OTHER_TONES_SHARE * upper;
        odd[bin] = upper - OTHER_TONES_SHARE * lower;
    }
}

void wspr_sync_look(struct wspr_sync *sync, const struct wspr_window *window)
{
    float scales[MOST_BINS] = {0};
    sync->reach = (int)ceil(window->reach * BINS_PER_TONE);
    sync->bins = 2 * (sync->reach + MARGIN_BINS) + 1;
    sync->first_row = CLAMP((int)ceil(window->heard_from * ROWS_PER_SYMBOL), 0, ROWS);
    sync->end_row = CLAMP((int)((window->heard_to - 1) * ROWS_PER_SYMBOL), sync->first_row, ROWS);
    measure_powers(sync, window);
    measure_noise(sync);
    for (int bin = 0; bin < sync->bins; bin++)
        scales[bin] = bin_scale(sync, bin);
    for (int row = 0; row < ROWS; row++) {
        int at = row * sync->bins;
        for (int bin = 0; bin < sync->bins && (row < sync->first_row || row >= sync->end_row);
             bin++)
            sync->powers[at + bin] = 1 / scales[bin];
        weigh_row(sync->powers + at, scales, sync->bins, sync->merits[0] + at,
                  sync->merits[1] + at);
    }
}

float wspr_sync_noise(const struct wspr_sync *sync, double freq)
{
    long bin = lround(freq * BINS_PER_TONE) + sync->reach + MARGIN_BINS;
    return sync->noises[CLAMP(bin, 0, sync->bins - 1)];
}

/* Where a symbol lies in the arrays, against the first symbol of a signal that does not drift. */
static int symbol_offset(const struct wspr_sync *sync, int symbol, int drift)
{
    double shift = drift * DRIFT_STEP * BINS_PER_TONE * ((symbol + 0.5) / WSPR_SYMBOLS - 0.5);
    return symbol * ROWS_PER_SYMBOL * sync->bins + (int)lround(shift);
}

VECTORIZED static void add_merits(const float *const merits[WSPR_SYMBOLS], int first, int count,
                                  float *restrict sums)
{
    enum { AT_ONCE = 9 }; /* divides the symbols, and saves stores */
    for (int symbol = 0; symbol < WSPR_SYMBOLS; symbol += AT_ONCE)
        for (int i = 0; i < count; i++)
            for (int k = 0; k < AT_ONCE; k++)
                sums[i] += merits[symbol + k][first + i];
}

struct best {
    float score;
    int row, drift;
};

static void try_drift(const struct wspr_sync *sync, int drift, int last_row, int row_step,
                      struct best *best)
{
    const float deviation = sqrtf(2 * WSPR_SYMBOLS * (1 + OTHER_TONES_SHARE * OTHER_TONES_SHARE));
    const float *merits[WSPR_SYMBOLS];
    int count = 2 * sync->reach + 1;
    for (int symbol = 0; symbol < WSPR_SYMBOLS; symbol++)
        merits[symbol] = sync->merits[wspr_sync((size_t)symbol)] + MARGIN_BINS +
                         symbol_offset(sync, symbol, drift);
    for (int row = ROWS_PER_SYMBOL; row <= last_row; row += row_step) {
        float sums[MOST_BINS] = {0};
        add_merits(merits, row * sync->bins, count, sums);
        for (int i = 0; i < count; i++) {
            float score = sums[i] / deviation - (drift ? DRIFT_COST : 0);
            if (score > best[i].score)
                best[i] = (struct best){score, row, drift};
        }
    }
}

static float agreement(const struct wspr_sync *sync, int bin, struct best best)
{
    float sum = 0, squares = TINY_POWER;
    for (int symbol = 0; symbol < WSPR_SYMBOLS; symbol++) {
        int at =
            best.row * sync->bins + MARGIN_BINS + bin + symbol_offset(sync, symbol, best.drift);
        unsigned bit = wspr_sync((size_t)symbol);
        float lead = sync->merits[bit][at] - sync->merits[!bit][at];
        sum += lead;
        squares += lead * lead;
    }
    return sum / sqrtf(squares);
}

static int best_first(const void *one, const void *other)
{
    const struct wspr_candidate *a = one, *b = other;
    return (a->score < b->score) - (a->score > b->score);
}

size_t wspr_sync_find(struct wspr_sync *sync, double last_start, bool hasty,
                      struct wspr_candidate candidates[MOST_WSPR_CANDIDATES])
{
    struct best best[MOST_BINS + 1] = {0};
    struct wspr_candidate all[MOST_BINS];
    size_t count = 0;
    int stride = hasty ? HASTY_DRIFT_STRIDE : 1, most = DRIFT_STEPS / stride * stride;
    for (int drift = -most; drift <= most; drift += stride)
        try_drift(sync, drift, (int)ceil(MIN(last_start, LATEST_START) * ROWS_PER_SYMBOL),
                  1 + hasty, best);
    for (int bin = 0; bin <= 2 * sync->reach; bin++) {
        bool is_peak = best[bin].score >= best[bin + 1].score &&
                       (bin == 0 || best[bin].score > best[bin - 1].score);
        if (!is_peak || best[bin].score < LEAST_SCORE)
            continue;
        all[count] = (struct wspr_candidate){{(double)best[bin].row / ROWS_PER_SYMBOL,
                                              (double)(bin - sync->reach) / BINS_PER_TONE,
                                              best[bin].drift * DRIFT_STEP},
                                             best[bin].score,
                                             agreement(sync, bin, best[bin]),
                                             sync->means[MARGIN_BINS + bin]};
        count += all[count].agreement >= LEAST_AGREEMENT;
    }
    qsort(all, count, sizeof *all, best_first);
    count = MIN(count, MOST_WSPR_CANDIDATES);
    memcpy(candidates, all, count * sizeof *all);
    return count;
}
