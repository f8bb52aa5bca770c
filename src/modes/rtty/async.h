/* Start-stop frames of any length, by sequence detection with a phase reference for each path.
 *
 * A path's reference r is the fading sum of its past bits, each turned as continuous phase demands.
 * A bit whose filter gives x adds m = |r + x| - |r| to the path: its part in phase with the past
 * (per-survivor processing, with no need of a rational modulation index). With the amplitude scaled
 * to 1, its log-likelihood ratio against noise is (Eb/N0)(2m - 1). A sender that does not keep its
 * phase from tone to tone loses the reference at each change, and gains only within runs.
 *
 * Every tick is scored as a start by a two-state search, against a line that rests on mark or is
 * off. frames.h chains the starts, and each chosen frame is searched again with the words' costs.
 */
#pragma once

#include "modes/rtty/frames.h"
#include "modes/rtty/framing.h"
#include "modes/rtty/ticks.h"

/* A frame, or a rest between two. */
struct async_segment {
    bool is_frame;
    int64_t first, end; /* in ticks */
    float bits;
    float on, off; /* the mean power that fits, and the residue */
    float astray;  /* how many of its start, stop and resting bits have the wrong tone */

    /* Only in a frame. */
    unsigned word;
    struct rtty_start start;
    float evenness;     /* the weakest bit's amplitude, over the mean */
    float complex turn; /* from bit to bit within runs, beyond what is expected */
};

struct async_config {
    const struct fsk_tuning *tuning; /* is read as it changes */
    int word_bits;
    double stop_bits; /* 0 if they are not known */
    bool keeps_phase;
    const float *costs; /* of each word; NULL if they are all alike */
    void (*take)(void *context, const struct async_segment *segment);
    void *context;
};

struct async {
    struct async_config config;
    float least_amplitude; /* that a signal may have; the owner's to set */
    struct rtty_frames frames;
    struct fsk_tick ticks[RTTY_HISTORY];
    float amplitudes[RTTY_CELLS];
    /* Scaled, as real and imaginary parts, and each ring twice over. */
    float parts[RTTY_TONES][2][2 * RTTY_HISTORY];
    double rested[RTTY_HISTORY]; /* the running score of a line with no frames */
    double keyed[RTTY_HISTORY];  /* and of one that may have any bits */
    int64_t heard, scaled, measured;
};

void async_start(struct async *async, const struct async_config *config);
void async_put(struct async *async, const struct fsk_tick *ticks, size_t count);

/* Decides all that has been put. */
void async_finish(struct async *async);

/* The log-likelihood ratio of the best reading of all that, against noise. */
double async_llr(const struct async *async);

/* How far a segment speaks for a signal in noise of this power, on the squelch's scale. */
float async_evidence(const struct async_segment *segment, float noise);
