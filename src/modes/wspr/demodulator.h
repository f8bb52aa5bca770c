/* From one candidate to its message, if it has one.
 *
 * Nobody knows beforehand how long the carrier holds its phase. So the signal is read under several
 * models, each with its own soft bits, and those that promise most information go to the list
 * decoder. The models with a straight carrier come first, and then those in which it wanders. */
#pragma once

#include "modes/wspr/message.h"
#include "modes/wspr/sync.h"

/* The reading that decoded, or else the one that promised most. */
struct wspr_attempt {
    struct wspr_alignment alignment;
    const char *model;
    float information_bits; /* that the soft bits are expected to hold, of 162 */
    float level;            /* Es/N0, if it did not decode */
    float evidence_bits;    /* for the message; 0 if there is none */

    struct wspr_message message;
};

struct wspr_demodulator *wspr_demodulator_create(size_t per_symbol, struct failure *failure);
void wspr_demodulator_destroy(struct wspr_demodulator *demodulator);

/* The window in which the next candidates lie. */
void wspr_demodulator_take(struct wspr_demodulator *demodulator, const struct wspr_window *window);

/* `noise` is as wspr_noise_at() gives it. Returns whether it decoded. */
bool wspr_demodulate(struct wspr_demodulator *demodulator, const struct wspr_candidate *candidate,
                     float noise, struct wspr_attempt *attempt);
