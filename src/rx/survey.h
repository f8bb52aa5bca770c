/* Describes the sounds that no mode has claimed, each once, in the figures that a person looks up.
 *
 * It reads the band some seconds late, by when the signals have been named and can be left out.
 * What the energy detector (occupancy.h) then finds is joined into sounds: parts that lie close in
 * frequency and time, or that alternate as tones do. A sound's centre and width are those of 99% of
 * its power, unless it proves to be a set of tones (dsp/mfsk.h). One that is only a hump in the
 * noise, or that turns out to have been a signal, gives nothing. */
#pragma once

#include "dsp/band.h"
#include "rx/events.h"

/* Its event has the time at which it began. */
struct unknown_sound {
    double length_s, freq_hz, width_hz, snr_db;
    struct span span; /* that its skirts reach */
    bool has_steady_envelope;
    int tones; /* or 0, and then the next two are NAN */
    double spacing_hz, baud;
    bool is_over;   /* a long one is also described early on, */
    bool is_repeat; /* and so again at its end */
};

/* For telling which of two is the louder. */
static inline double sound_energy_db(const struct unknown_sound *sound)
{
    return sound->snr_db + decibels(sound->length_s);
}

/* Whether it is no wider than an unmodulated carrier seems. */
bool is_bare_carrier(const struct unknown_sound *sound);

/* It reports those in `span`, and is the tap of `events` for as long as it lasts. */
struct survey *survey_create(const struct band *band, struct span span, struct events *events,
                             struct failure *failure);
void survey_destroy(struct survey *survey);

/* After each block, and once more when the input has ended and its last events have been given. */
bool survey_step(struct survey *survey, struct failure *failure);
bool survey_finish(struct survey *survey, struct failure *failure);
