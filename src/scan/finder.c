#include "scan/finder.h"

#include <stdlib.h>

/* The spectrum is smoothed over about the width of the narrowest signal. */
static const double SMOOTHING_HZ = 8;
/* At the limit of copy every mode stands 6 dB over the noise; noise alone seldom reaches 3 dB. */
static const float LEAST_HEIGHT = 2;
/* Between two peaks the spectrum must dip to this much of the lower one. */
static const float DEEPEST_SADDLE = 0.6F;
/* Anything this far below the strongest peak is that signal's own dirt, unless it is asked for. */
static const float DYNAMIC_RANGE = 1e-5F, DIAL_DYNAMIC_RANGE = 1e-6F;
/* The noise is measured at this spacing, in bins. */
enum { NOISE_SPACING = 32 };
/* A sighting's spectrum is the mean of at most this many blocks. */
enum { SIGHTING_BLOCKS = 32 };
/* A peak counts as present in a block from this much of its mean height. */
static const float PRESENT_SHARE = 0.03F;
/* A peak that has been absent for this long is over. */
enum { QUIET_BLOCKS = 8 };
/* In blocks of full presence: the least that makes a sighting. */
static const float LEAST_PRESENCE = 2;

/* Whether the spectrum dips, going one way from `bin`, before it rises any higher. */
static bool dips(const float *smooth, int bin, int direction)
{
    for (int at = bin + direction; at >= 0 && at < BAND_BINS; at += direction) {
        if (smooth[at] < DEEPEST_SADDLE * smooth[bin])
            return true;
        if (smooth[at] > smooth[bin] || (smooth[at] == smooth[bin] && direction < 0))
            return false;
    }
    return true;
}

static int strongest_first(const void *one, const void *other)
{
    const struct peak *a = one, *b = other;
    return (a->density < b->density) - (a->density > b->density);
}

size_t find_peaks(const struct band_spectrum *spectrum, double from_hz, double to_hz,
                  struct peak peaks[MAX_PEAKS])
{
    const int reach = band_bin(SMOOTHING_HZ);
    float smooth[BAND_BINS] = {0}, noise[BAND_BINS / NOISE_SPACING] = {0}, strongest = 0;
    for (int offset = -reach; offset <= reach; offset++)
        for (int bin = reach; bin < BAND_BINS - reach; bin++)
            smooth[bin] += spectrum->density[bin + offset] / (float)(2 * reach + 1);
    for (int bin = band_bin(2 * BAND_LOW_HZ); bin < BAND_BINS; bin++)
        strongest = MAX(strongest, smooth[bin]);

    size_t count = 0;
    for (int bin = band_bin(MAX(from_hz, BAND_LOW_HZ));
         bin <= band_bin(MIN(to_hz, BAND_HIGH_HZ)) && count < MAX_PEAKS; bin++) {
        if (!dips(smooth, bin, 1) || !dips(smooth, bin, -1))
            continue;
        float *floor = &noise[bin / NOISE_SPACING];
        if (*floor == 0)
            *floor = MAX(noise_density(spectrum, (bin | NOISE_SPACING / 2) * BAND_BIN_HZ),
                         DYNAMIC_RANGE * strongest);
        if (smooth[bin] > LEAST_HEIGHT * *floor)
            peaks[count++] = (struct peak){bin * BAND_BIN_HZ, smooth[bin], *floor};
    }
    qsort(peaks, count, sizeof *peaks, strongest_first);
    return count;
}

size_t add_peak(const struct band_spectrum *spectrum, double freq_hz, struct peak peaks[MAX_PEAKS],
                size_t count)
{
    struct peak peak = {freq_hz, density_near(spectrum->density, freq_hz, SMOOTHING_HZ),
                        noise_density(spectrum, freq_hz)};
    for (size_t i = 0; i < count; i++)
        if (fabs(peaks[i].freq_hz - freq_hz) < SMOOTHING_HZ ||
            peak.density < DIAL_DYNAMIC_RANGE * peaks[i].density)
            return count;
    if (count < MAX_PEAKS && peak.density > LEAST_HEIGHT * peak.noise_density)
        peaks[count++] = peak;
    return count;
}

static float presence_bar(const struct peak *peak)
{
    return MAX(LEAST_HEIGHT * peak->noise_density, PRESENT_SHARE * peak->density);
}

/* From -1 when the peak is plainly absent from a block to 1 when it is plainly there. */
static float presence(const struct peak *peak, struct band *band, int64_t block)
{

    float bar = MIN(presence_bar(peak), (peak->density + peak->noise_density) / 2);
    float height = density_near(band_density(band, block), peak->freq_hz, SMOOTHING_HZ) / bar;
    return MIN(height - 1, 1);
}

static bool is_over(const struct peak *peak, struct band *band)
{
    float sum = 0;
    for (int64_t block = MAX(band_end(band) - QUIET_BLOCKS, 0); block < band_end(band); block++)
        sum += density_near(band_density(band, block), peak->freq_hz, SMOOTHING_HZ);
    return sum / QUIET_BLOCKS < 0.8F * presence_bar(peak);
}

bool sight_peak(const struct peak *peak, struct sighting *sighting)
{
    struct band *band = sighting->band;
    int64_t earliest = sighting->earliest_block = MAX(sighting->earliest_block, band_first(band));
    int64_t end = band_end(band);
    while (end > MAX(earliest, band_end(band) - FINDER_BLOCKS) && presence(peak, band, end - 1) < 0)
        end--;

    /* The signal began where the sum of its presence, taken backwards, is greatest. */
    int64_t first = end;
    float sum = 0, most = 0;
    for (int64_t block = end - 1; block >= earliest && sum > most - 2 * FINDER_BLOCKS; block--) {
        sum += presence(peak, band, block);
        if (sum > most) {
            most = sum;
            first = block;
        }
    }
    sighting->peak_hz = peak->freq_hz;
    sighting->noise_density = peak->noise_density;
    sighting->first_block = MAX(first - 1, earliest);
    sighting->end_block = MIN(end + 1, band_end(band));
    sighting->over = is_over(peak, band);
    if (most < LEAST_PRESENCE && !sighting->forced)
        return false;
    band_average(band, MAX(first, end - SIGHTING_BLOCKS), end, &sighting->spectrum);
    return true;
}
