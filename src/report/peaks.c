#include "report/peaks.h"

#include <stdlib.h>

/* The noise at a frequency is this percentile of this many bins within this reach. */
static const double NOISE_SHARE = 0.2, NOISE_DEVIATIONS = 0.84, NOISE_REACH_HZ = 300;
enum { NOISE_SAMPLES = 160 };
/* A peak stands over the noise by this many deviations of it, and by at least this much. */
static const double PEAK_DEVIATIONS = 8, LEAST_PEAK = 1.6;
static const double DYNAMIC_RANGE = 1e-6;
/* Width is measured 26 dB down. A signal ends where the spectrum rises this far from a dip. */
static const double EDGE_SHARE = 0.0025, SADDLE_RISE = 3;
/* Peaks this close are one signal: its sidebands, or the two tones of a short idle. */
static const double SAME_SIGNAL_HZ = 36;
/* Keying spreads about this much of a signal's power, times a hertz, over the offset squared. */
static const double SKIRT_HZ = 6;

struct survey {
    const struct mean_spectrum *spectrum;
    size_t first, end;
    struct bin {
        double noise, skirt;
        bool claimed;
    } * bins;
};

static size_t bin_at(const struct survey *survey, double freq_hz)
{
    return (size_t)CLAMP((freq_hz - survey->spectrum->first_hz) / survey->spectrum->bin_hz + 0.5, 0,
                         (double)survey->spectrum->bins - 1);
}

static double freq_at(const struct survey *survey, size_t bin)
{
    return survey->spectrum->first_hz + (double)bin * survey->spectrum->bin_hz;
}

static void measure_noise(struct survey *survey)
{
    const struct mean_spectrum *spectrum = survey->spectrum;
    double bias = noise_quantile(spectrum->frames, NOISE_DEVIATIONS), strongest = 0;
    for (size_t bin = survey->first; bin < survey->end; bin++)
        strongest = MAX(strongest, spectrum->densities[bin]);
    for (size_t bin = survey->first; bin < survey->end; bin++) {
        /* The higher side, or the edge of a radio's passband would stand out as a signal. */
        double sides[2];
        for (int side = 0; side < 2; side++) {
            float near[NOISE_SAMPLES / 2];
            for (size_t i = 0; i < COUNT_OF(near); i++)
                near[i] = (float)spectrum->densities[bin_at(
                    survey, freq_at(survey, bin) +
                                (side ? 2 : -2) * NOISE_REACH_HZ * (double)i / NOISE_SAMPLES)];
            sides[side] = percentile(near, COUNT_OF(near), NOISE_SHARE) / bias;
        }
        survey->bins[bin].noise = MAX(MAX(sides[0], sides[1]), TINY_POWER);
        survey->bins[bin].skirt = DYNAMIC_RANGE * strongest;
    }
}

/* Marks a signal's bins and skirts; returns its power above the noise. */
static double claim(struct survey *survey, size_t low, size_t high, double *centre_hz)
{
    const struct mean_spectrum *spectrum = survey->spectrum;
    double power = TINY_POWER, moment = 0;
    for (size_t bin = low; bin <= high; bin++) {
        double excess =
            MAX(spectrum->densities[bin] - survey->bins[bin].noise, 0) * spectrum->bin_hz;
        power += excess;
        moment += excess * freq_at(survey, bin);
        survey->bins[bin].claimed = true;
    }
    *centre_hz = moment / power;
    for (size_t bin = survey->first; bin < survey->end; bin++) {
        double offset_hz = fabs(freq_at(survey, bin) - *centre_hz);
        survey->bins[bin].skirt +=
            SKIRT_HZ * power / (offset_hz * offset_hz + 1) * (offset_hz < SAME_SIGNAL_HZ ? 1 : 0.4);
    }
    return power;
}

/* The last bin, going one way from a peak, that belongs to it and is within 26 dB of it. */
static size_t find_edge(const struct survey *survey, size_t peak, int direction)
{
    const double *densities = survey->spectrum->densities;
    double dip = densities[peak], near = SAME_SIGNAL_HZ / survey->spectrum->bin_hz;
    size_t edge = peak;
    for (size_t bin = peak + (size_t)direction;
         bin >= survey->first && bin < survey->end && !survey->bins[bin].claimed;
         bin += (size_t)direction) {
        bool close = fabs((double)bin - (double)peak) < near;
        bool above = densities[bin] > MAX(EDGE_SHARE * densities[peak],
                                          LEAST_PEAK * survey->bins[bin].noise *
                                              (1 + 2 / sqrt(survey->spectrum->frames)));
        dip = close ? densities[bin] : MIN(dip, densities[bin]);
        if (!close && (!above || densities[bin] > SADDLE_RISE * dip))
            break;
        edge = above ? bin : edge;
    }
    return edge;
}

static size_t highest_peak(const struct survey *survey)
{
    const double *densities = survey->spectrum->densities;
    double least = LEAST_PEAK + PEAK_DEVIATIONS / sqrt(survey->spectrum->frames) +
                   2 * PEAK_DEVIATIONS / survey->spectrum->frames;
    size_t best = 0;
    for (size_t bin = MAX(survey->first, 1); bin + 1 < survey->end; bin++)
        if (!survey->bins[bin].claimed &&
            densities[bin] > least * survey->bins[bin].noise + survey->bins[bin].skirt &&
            densities[bin] >= MAX(densities[bin - 1], densities[bin + 1]) &&
            (!best || densities[bin] > densities[best]))
            best = bin;
    return best;
}

static int strongest_first(const void *one, const void *other)
{
    const struct listed_signal *a = one, *b = other;
    return (a->snr_db < b->snr_db) - (a->snr_db > b->snr_db);
}

bool list_signals(const struct mean_spectrum *spectrum, double from_hz, double to_hz,
                  const struct roster *roster, struct signal_list *list, struct failure *failure)
{
    struct survey survey = {.spectrum = spectrum,
                            .bins = allocate(spectrum->bins, sizeof(struct bin), failure)};
    if (!survey.bins)
        return false;
    survey.first = bin_at(&survey, from_hz);
    survey.end = bin_at(&survey, to_hz) + 1;
    measure_noise(&survey);
    list->count = 0;
    for (size_t i = 0; i < roster->count; i++) {
        const struct signal_report *report = &roster->stations[i].report;
        double width_hz = signal_width_hz(report), reach_hz = width_hz / 2 + report->width_hz / 4,
               centre_hz;
        claim(&survey, bin_at(&survey, report->freq_hz - reach_hz),
              bin_at(&survey, report->freq_hz + reach_hz), &centre_hz);
        list->signals[list->count++] =
            (struct listed_signal){report->freq_hz, report->snr_db, width_hz, report->mode};
    }
    for (size_t peak; list->count < MOST_LISTED_SIGNALS && (peak = highest_peak(&survey));) {
        size_t low = find_edge(&survey, peak, -1), high = find_edge(&survey, peak, 1);
        struct listed_signal *signal = &list->signals[list->count++];
        *signal = (struct listed_signal){.width_hz = (double)(high - low + 1) * spectrum->bin_hz};
        double power = claim(&survey, low, high, &signal->freq_hz);
        signal->snr_db = decibels(power / (survey.bins[peak].noise * SNR_BANDWIDTH_HZ));
    }
    qsort(list->signals, list->count, sizeof *list->signals, strongest_first);
    free(survey.bins);
    return true;
}
