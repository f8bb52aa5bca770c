/* The console's two scanners: one lists the band, and one copies the signal at the dial.
 *
 * The last seconds of audio are kept. Each new tuning hears them first, so the copy starts with
 * what the signal has just said. Text that has been given once is not given again. */
#pragma once

#include "report/roster.h"
#include "scan/scanner.h"

enum { TUNER_HISTORY_S = 15, LATEST_TEXT_SIZE = 80 };

struct tuner {
    struct scanner *band, *dial;
    struct roster *roster;
    char latest_texts[ROSTER_SIZE][LATEST_TEXT_SIZE]; /* of the stations, in the same order */
    struct event_sink events;                         /* from the dial */
    struct given_text {
        struct signal_report report;
        double end_s;
    } given, given_before; /* the dial's latest text: now, and at the last tuning */
    double dial_start_s;
    int64_t samples, unbroken_from;
    float history[TUNER_HISTORY_S * AUDIO_RATE_HZ];
};

/* `tuner` starts zeroed. */
bool tuner_start(struct tuner *tuner, struct event_sink events, struct failure *failure);
void tuner_stop(struct tuner *tuner);

bool tuner_process(struct tuner *tuner, const float *samples, size_t count,
                   struct failure *failure);

/* Copies with these settings from now on. */
bool tuner_tune(struct tuner *tuner, struct scanner_config config, struct failure *failure);

/* Gives the dial's last text, and copies nothing more until the next tuning. With `forgets`, that
 * will not hear what came before. */
bool tuner_pause(struct tuner *tuner, bool forgets, struct failure *failure);

/* The signal being copied, or NULL. */
const struct track *tuner_track(const struct tuner *tuner);

double tuner_silence_s(const struct tuner *tuner, const struct station *station);

/* Those that are on the air, or were lately, from low to high; returns how many. */
size_t tuner_stations(const struct tuner *tuner, const struct station *stations[ROSTER_SIZE]);

/* Whether two reports are near enough to be of one contact. */
bool is_same_channel(const struct signal_report *one, const struct signal_report *other);
