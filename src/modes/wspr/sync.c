#include "modes/wspr/sync.h"

#include "modes/wspr/code.h"

#include <stdlib.h>
#include <string.h>

enum { SEGMENTS = 9, SEGMENT_SYMBOLS = WSPR_SYMBOLS / SEGMENTS };
enum { START_ROWS = (LATEST_START + 1) * ROWS_PER_SYMBOL + 1 };
/* Drifts to 8 Hz and clock errors to 1.2%, either way. Half a step puts the ends of a transmission
 * out by about half a cell of the spectrogram. */
enum { DRIFT_STEPS = 8, CLOCK_STEPS = 4, HASTY_STRIDE = 3 };
static const double DRIFT_STEP = 1 / WSPR_TONE_HZ, CLOCK_STEP = 0.003;
/* A score s stands for a log-likelihood of s^2 / 2, so near the threshold a line that is p times
 * rarer on the air must score ln(p) / 5 more. A drift of 1 Hz is taken to be 4 times rarer than
 * none, and one of 8 Hz 60 times; each clock error, 30 times. */
static const float DRIFT_COST = 0.2F, DRIFT_STEP_COST = 0.08F, CLOCK_COST = 0.7F;
/* Tuned so that noise alone passes both a few times in a slot. A signal at -34 dB scores about 5.
 */
static const float LEAST_SCORE = 3.9F, LEAST_AGREEMENT = 2.2F;

struct wspr_sync {
    const struct wspr_spectrogram *spectrogram;
    float sums[]; /* by segment, row of the transmission's start, and bin */
};

/* In rows and in steps. */
struct line {
    int row, drift, clock;
};

/* For each frequency. Two arrays, so that the comparisons are made many at a time. */
struct best_lines {
    float scores[MOST_BINS];
    int codes[MOST_BINS];
};

struct wspr_sync *wspr_sync_create(size_t per_symbol, struct failure *failure)
{
    size_t count = BINS_PER_TONE * per_symbol * SEGMENTS * START_ROWS;
    return allocate(1, sizeof(struct wspr_sync) + count * sizeof(float), failure);
}

void wspr_sync_destroy(struct wspr_sync *sync)
{
    free(sync);
}

static int code_of(struct line line)
{
    return line.row << 16 | (line.drift + DRIFT_STEPS) << 8 | (line.clock + CLOCK_STEPS);
}

static struct line line_of(int code)
{
    return (struct line){code >> 16, (code >> 8 & 0xFF) - DRIFT_STEPS, (code & 0xFF) - CLOCK_STEPS};
}

/* Where the line passes in this segment, as an index into rows of bins, at the lowest frequency. */
static int cell_of(const struct wspr_spectrogram *spectrogram, struct line line, int segment)
{
    double from_middle = (segment - (SEGMENTS - 1) / 2.0) / SEGMENTS;
    long rows = lround(line.clock * CLOCK_STEP * from_middle * WSPR_SYMBOLS * ROWS_PER_SYMBOL);
    long bins = lround(line.drift * DRIFT_STEP * from_middle * BINS_PER_TONE);
    return (line.row + (int)rows) * spectrogram->bins + MARGIN_BINS + (int)bins;
}

static const float *metrics_of(const struct wspr_spectrogram *spectrogram, int symbol, unsigned bit)
{
    return spectrogram->metrics[bit] + symbol * ROWS_PER_SYMBOL * spectrogram->bins;
}

VECTORIZED static void add_nine(const float *const terms[9], int count, float *restrict sums)
{
    for (int i = 0; i < count; i++)
        for (int k = 0; k < 9; k++)
            sums[i] += terms[k][i];
}

static void sum_segments(struct wspr_sync *sync, int rows)
{
    const struct wspr_spectrogram *spectrogram = sync->spectrogram;
    const float *terms[WSPR_SYMBOLS];
    int stride = START_ROWS * spectrogram->bins;
    memset(sync->sums, 0, (size_t)(SEGMENTS * stride) * sizeof *sync->sums);
    for (int symbol = 0; symbol < WSPR_SYMBOLS; symbol++)
        terms[symbol] = metrics_of(spectrogram, symbol, wspr_sync((size_t)symbol));
    for (int symbol = 0; symbol < WSPR_SYMBOLS; symbol += 9)
        add_nine(terms + symbol, rows * spectrogram->bins,
                 sync->sums + symbol / SEGMENT_SYMBOLS * stride);
}

VECTORIZED static void keep_better(const float *const terms[SEGMENTS], int first, int count,
                                   float cost, int code, struct best_lines *restrict best)
{
    /* Each of a metric's four powers has a variance of 1. */
    const float scale = 1 / sqrtf(2 * WSPR_SYMBOLS * (1 + OTHER_TONES_SHARE * OTHER_TONES_SHARE));
    for (int i = 0; i < count; i++) {
        float sum = 0;
        for (int segment = 0; segment < SEGMENTS; segment++)
            sum += terms[segment][first + i];
        float score = sum * scale - cost, old = best->scores[i];
        int better = -(score > old);
        best->codes[i] = (code & better) | (best->codes[i] & ~better);
        best->scores[i] = MAX(score, old);
    }
}

static void try_starts(const struct wspr_sync *sync, struct line line, int last_row, int row_step,
                       struct best_lines *best)
{
    const struct wspr_spectrogram *spectrogram = sync->spectrogram;
    const float *terms[SEGMENTS];
    float cost = (line.drift ? DRIFT_COST + DRIFT_STEP_COST * (float)abs(line.drift) : 0) +
                 (line.clock ? CLOCK_COST : 0);
    for (int segment = 0; segment < SEGMENTS; segment++)
        terms[segment] = sync->sums + segment * START_ROWS * spectrogram->bins +
                         cell_of(spectrogram, line, segment);
    for (int first = 0; line.row <= last_row;
         line.row += row_step, first += row_step * spectrogram->bins)
        keep_better(terms, first, 2 * spectrogram->range_bins + 1, cost, code_of(line), best);
}

/* A sign test, weighted by size, of whether the pattern fits better than its inverse. */
static float agreement(const struct wspr_spectrogram *spectrogram, int bin, struct line line)
{
    float sum = 0, squares = TINY_POWER;
    for (int symbol = 0; symbol < WSPR_SYMBOLS; symbol++) {
        int at = cell_of(spectrogram, line, symbol / SEGMENT_SYMBOLS) + bin;
        unsigned bit = wspr_sync((size_t)symbol);
        float lead =
            metrics_of(spectrogram, symbol, bit)[at] - metrics_of(spectrogram, symbol, !bit)[at];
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

static struct wspr_line exported(int code)
{
    struct line line = line_of(code);
    return (struct wspr_line){(double)line.row / ROWS_PER_SYMBOL + WSPR_SYMBOLS / 2.0,
                              line.drift * DRIFT_STEP, line.clock * CLOCK_STEP};
}

/* `best` is for a true clock, and then for a wrong one. */
static size_t pick_peaks(const struct wspr_spectrogram *spectrogram,
                         const struct best_lines best[2],
                         struct wspr_candidate candidates[MOST_WSPR_CANDIDATES])
{
    struct wspr_candidate all[MOST_BINS / 2];
    float scores[MOST_BINS + 2] = {0}, *score = scores + 1;
    size_t count = 0;
    for (int bin = 0; bin <= 2 * spectrogram->range_bins; bin++)
        score[bin] = MAX(best[0].scores[bin], best[1].scores[bin]);
    for (int bin = 0; bin <= 2 * spectrogram->range_bins; bin++) {
        if (score[bin] < LEAST_SCORE || score[bin] < score[bin + 1] || score[bin] <= score[bin - 1])
            continue;
        struct line better = line_of(best[best[1].scores[bin] > best[0].scores[bin]].codes[bin]);
        all[count] = (struct wspr_candidate){.freq = wspr_bin_freq(spectrogram, MARGIN_BINS + bin),
                                             .true_clock = exported(best[0].codes[bin]),
                                             .wrong_clock = exported(best[1].codes[bin]),
                                             .score = score[bin],
                                             .agreement = agreement(spectrogram, bin, better),
                                             .power = spectrogram->means[MARGIN_BINS + bin]};
        count += all[count].agreement >= LEAST_AGREEMENT;
    }
    qsort(all, count, sizeof *all, best_first);
    count = MIN(count, MOST_WSPR_CANDIDATES);
    memcpy(candidates, all, count * sizeof *all);
    return count;
}

size_t wspr_sync_find(struct wspr_sync *sync, const struct wspr_spectrogram *spectrogram,
                      double last_start, bool hasty,
                      struct wspr_candidate candidates[MOST_WSPR_CANDIDATES])
{
    struct best_lines best[2] = {0};
    for (int bin = 0; bin < MOST_BINS; bin++)
        best[0].scores[bin] = best[1].scores[bin] = -INFINITY;
    int stride = hasty ? HASTY_STRIDE : 1;
    int drifts = DRIFT_STEPS / stride * stride, clocks = CLOCK_STEPS / stride * stride;
    int last_row = (int)ceil(CLAMP(last_start, 1, LATEST_START) * ROWS_PER_SYMBOL);
    sync->spectrogram = spectrogram;
    sum_segments(sync, last_row + ROWS_PER_SYMBOL + 1);
    for (int drift = -drifts; drift <= drifts; drift += stride)
        for (int clock = -clocks; clock <= clocks; clock += stride)
            try_starts(sync, (struct line){ROWS_PER_SYMBOL, drift, clock}, last_row, 1 + hasty,
                       &best[clock != 0]);
    return pick_peaks(spectrogram, best, candidates);
}
