/* Two tracks that give the same text at the same moments are one station, whatever made the second:
 * a harmonic, a hum sideband, an image, a second lock.
 *
 * The younger track's text is held while it agrees with an elder's, and let go as soon as it has
 * differed more than its quality explains. From then on the track is a station of its own. */
#pragma once

#include "modes/receiver.h"

enum { TWIN_TEST_BYTES = 48 };

/* What all tracks have printed lately. */
struct printed_text {
    struct printed_byte {
        double time_s;
        int track; /* they are numbered by age */
        float snr_db;
        uint8_t byte;
    } * bytes; /* a ring */
    size_t size, count;
};

/* `printed` starts zeroed. */
bool printed_text_start(struct printed_text *printed, size_t sectors, struct failure *failure);
void printed_text_stop(struct printed_text *printed);

/* Starts zeroed, apart from `track`. */
struct twin_test {
    int track;
    struct heard_byte bytes[TWIN_TEST_BYTES];
    size_t count, taken;
    float snr_db;
    bool holds, is_own;
};

/* Takes the bytes that a squelch has ready, as many as there is room for, and judges them. At the
 * `end` of the track, what is still in doubt is decided. Returns whether it took any. */
bool twin_test_fill(struct twin_test *test, struct squelch *squelch,
                    const struct printed_text *printed, const struct signal_report *report,
                    bool end);

/* The next byte that may be printed, which it records; returns false if there is none. */
bool twin_test_take(struct twin_test *test, struct printed_text *printed, struct heard_byte *heard);
