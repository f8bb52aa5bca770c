#include "modes/rtty/rate.h"

#include "modes/rtty/tones.h"

/* Rates are tried in steps that are well within the scatter of the longest run. */
static const double FASTEST_BAUD = 320, BAUD_STEP = 1.02;
/* An edge is placed to about this share of a bit. A run is at most a start and five more spaces. */
static const double EDGE_SCATTER = 0.1;
enum { LONGEST_RUN_BITS = 6 };
/* The share of runs that noise has broken, and of marks that are no whole number of bits. */
static const double BROKEN_SHARE = 0.08, STOPPED_SHARE = 0.4;
/* The tone changes when the other leads by this share of the usual amplitude. */
static const float HYSTERESIS = 0.25F;

void runs_put(struct runs *runs, float lead, float hysteresis, double step_s)
{
    runs->now_s += step_s;
    if ((lead > 0) != (runs->last > 0))
        runs->crossed_s = runs->now_s - step_s * lead / (lead - runs->last);
    runs->last = lead;
    if ((runs->on ? -lead : lead) <= hysteresis)
        return;
    if (runs->crossed_s > runs->edge_s)
        runs->lengths_s[runs->on][runs->counts[runs->on]++ % MOST_RUNS] =
            runs->crossed_s - runs->edge_s;
    runs->edge_s = runs->crossed_s;
    runs->on = !runs->on;
}

static void time_runs(const struct sighting *sighting, const struct tone_pair *pair,
                      double filter_baud, struct runs *runs)
{
    struct channel channels[2];
    for (int i = 0; i < 2; i++)
        rtty_channel_start(&channels[i], sighting->band, filter_baud,
                           i ? pair->other_hz : pair->seen_hz, sighting->course,
                           sighting_latest(sighting, RTTY_TRIAL_BLOCKS));
    while (channels[0].next_block < sighting->end_block) {
        float complex samples[2][CHANNEL_MAX_SAMPLES];
        float leads[CHANNEL_MAX_SAMPLES], usual = 0;
        size_t count = channel_read(&channels[0], samples[0]);
        channel_read(&channels[1], samples[1]);
        for (size_t i = 0; i < count; i++) {
            leads[i] = magnitude_of(samples[1][i]) - magnitude_of(samples[0][i]);
            usual += fabsf(leads[i]) / (float)count;
        }
        for (size_t i = 0; i < count; i++)
            runs_put(runs, leads[i], HYSTERESIS * usual, 1.0 / channels[0].config.rate_hz);
    }
}

struct fit {
    double llr;
    double bits, seconds; /* in the runs that fit */
};

/* Against runs whose log length is spread evenly over a factor of twenty. */
static struct fit fit_runs(const struct runs *runs, int tone, double baud, double loose_share)
{
    const double log_range = 3;
    struct fit fit = {0};
    for (size_t i = 0; i < MIN(runs->counts[tone], MOST_RUNS); i++) {
        double bits = runs->lengths_s[tone][i] * baud, whole = MAX(round(bits), 1);
        double off = (bits - whole) / EDGE_SCATTER, ratio = 0;
        if (whole <= LONGEST_RUN_BITS && fabs(off) < 4)
            ratio =
                exp(-off * off / 2 - whole * M_LN2) / (EDGE_SCATTER * sqrt(TAU)) * bits * log_range;
        fit.llr += log(loose_share + (1 - loose_share) * ratio);
        if (ratio > 1) {
            fit.bits += whole;
            fit.seconds += runs->lengths_s[tone][i];
        }
    }
    return fit;
}

static struct fit fit_rate(const struct runs *runs, double baud)
{
    struct fit best = {.llr = -INFINITY};
    for (int space = 0; space < 2; space++) {
        struct fit spaces = fit_runs(runs, space, baud, BROKEN_SHARE);
        struct fit marks = fit_runs(runs, !space, baud, STOPPED_SHARE);
        if (spaces.llr + marks.llr > best.llr)
            best = (struct fit){spaces.llr + marks.llr, spaces.bits + marks.bits,
                                spaces.seconds + marks.seconds};
    }
    return best;
}

void fit_best_rate(const struct runs *runs, double slowest, double fastest, double *llr,
                   double *baud)
{
    int steps = fastest < slowest ? -1 : (int)(log(fastest / slowest) / log(BAUD_STEP));
    for (int step = 0; step <= steps; step++) {
        struct fit fit = fit_rate(runs, slowest * pow(BAUD_STEP, step));
        if (fit.llr > *llr) {
            *llr = fit.llr;
            *baud = fit.bits / fit.seconds;
        }
    }
}

/* Each filter serves for rates down to a third of its own; a narrower one lets in less noise. */
void measure_rate(const struct sighting *sighting, const struct tone_pair *pair, double *baud)
{
    double most = RATE_LEAST_LLR,
           widest_baud = MIN(fabs(pair->seen_hz - pair->other_hz), FASTEST_BAUD);
    *baud = 0;
    for (int halvings = 0; halvings < 3 && widest_baud / (1 << halvings) > SLOWEST_MEASURED_BAUD;
         halvings++) {
        double filter_baud = widest_baud / (1 << halvings);
        struct runs runs = {.edge_s = NAN};
        time_runs(sighting, pair, filter_baud, &runs);
        fit_best_rate(&runs, MAX(filter_baud / 2.5, SLOWEST_MEASURED_BAUD),
                      MIN(1.3 * filter_baud, FASTEST_BAUD), &most, baud);
    }
}
