#include "modes/rtty/steering.h"

/* The powers, and the tuning of close tones, are averaged over so many characters. */
enum { MEMORY_CHARACTERS = 24 };
/* A character has about so many pairs of like bits; and keying adds this to the variance of their
 * mean turn, in radians squared, as it does for Baudot. */
static const double RUN_PAIRS = 4, KEYING_VARIANCE = 0.03;
/* Above this Eb/N0 the residue is mostly the signal's own, and the spectrum shows the noise better.
 */
static const float CLEAN_CONTRAST = 30;
/* A measured rate this close to the one that was tried is that one. */
static const double RATE_TOLERANCE = 0.004;

void steering_start(struct steering *steering, struct afc *afc, const struct lock *lock,
                    const struct receiver_config *config)
{
    const struct fsk_reading *reading = (const void *)&lock->start;
    steering->afc = afc;
    steering->holds = config->hold_frequency;
    steering->nominal_baud = reading->tuning.baud;
    steering->on = reading->on;
    steering->off = reading->off;
    afc->config.holds |= fsk_is_close(&reading->tuning);
    fsk_ticks_start(&steering->ticks, afc->band, &reading->tuning, &afc->course, lock->first_block);
}

void steer(struct steering *steering, double time_s, float on, float off, float complex turn)
{
    struct fsk_tuning *tuning = &steering->ticks.tuning;
    steering->on += (on - steering->on) / MEMORY_CHARACTERS;
    steering->off += (off - steering->off) / MEMORY_CHARACTERS;
    if (steering->holds || turn == 0)
        return;
    double error_hz = turns_of(turn) * tuning->baud, hz_per_radian = tuning->baud / TAU;
    afc_correct(steering->afc, time_s, error_hz,
                (2 * steering->off / (RUN_PAIRS * on + TINY_POWER) + KEYING_VARIANCE) *
                    hz_per_radian * hz_per_radian);
    /* A correction takes effect a block later, and must not have overshot by then. */
    double gain = 1 / MAX(MEMORY_CHARACTERS, tuning->baud * BAND_STEP_S);
    for (int tone = 0; tone < RTTY_TONES && steering->afc->config.holds; tone++)
        tuning->freq_hz[tone] += gain * error_hz;
}

void steering_report(const struct steering *steering, struct signal_report *report)
{
    const struct fsk_tuning *tuning = &steering->ticks.tuning;
    float noise = MIN(steering->off, steering->on);
    if (steering->afc->config.holds)
        report->freq_hz = fsk_centre_hz(tuning);
    report->baud = fabs(tuning->baud / steering->nominal_baud - 1) < RATE_TOLERANCE
                       ? steering->nominal_baud
                       : tuning->baud;
    report->power = steering->on - noise / 2; /* a mean of amplitudes holds half the noise */
    report->noise_density = steering->on < CLEAN_CONTRAST * noise ? noise / tuning->baud : NAN;
    report->quality = signal_quality(steering->on, noise);
}
