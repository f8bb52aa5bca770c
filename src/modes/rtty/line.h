/* An RTTY signal as a teleprinter line: frames, and rests on mark between them, each measured.
 *
 * What is decided is fed back: it gives the noise of each tone, how far the levels can be trusted,
 * and the tuning error. */
#pragma once

#include "dsp/afc.h"
#include "modes/rtty/baudot.h"
#include "modes/rtty/frames.h"

struct rtty_segment {
    bool is_frame;
    double start_s, end_s;
    float bits;
    float power, other_power; /* the means of the tones that should be on, and off */
    float on, off;            /* the same, against their noise */
    bool silent;              /* a strong signal has stopped */
    float astray;             /* how many bits that should be mark are space */

    /* Only in a frame. */
    float misfits[BAUDOT_CODES]; /* of each code, in nepers; 0 for the likeliest */
    unsigned code;
    struct rtty_start start;
    float evenness;  /* the weakest bit's power, over the mean */
    bool incomplete; /* the signal was not there for all of it */
};

struct rtty_line {
    void (*take)(void *context, const struct rtty_segment *segment);
    void *context;
    struct afc *afc; /* which it corrects; NULL to hold the tones where they are */
    struct rtty_tones tones;
    struct rtty_frames frames;
    int64_t measured; /* the first sample that no segment has covered */
    int64_t frame_count;
    float levels[RTTY_TONES]; /* the power of each in the last whole frame */
    float unpredicted, predicted;
    float wander; /* the variance of a tone's phase from bit to bit, less what noise adds */
};

/* `line` starts zeroed, apart from the first three. */
void rtty_line_start(struct rtty_line *line, const struct band *band,
                     const struct rtty_tuning *tuning);

/* Reads one block, which the band must hold. */
void rtty_line_step(struct rtty_line *line);

/* Decides all that has been read. */
void rtty_line_finish(struct rtty_line *line);
