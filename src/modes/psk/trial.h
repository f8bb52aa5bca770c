/* A sighting on trial as PSK at one rate, and the steps that measure it. identify.c runs them. */
#pragma once

#include "modes/psk/code_tree.h"
#include "modes/psk/symbols.h"

/* A trial looks at no more than this many of the latest symbols. */
enum { PSK_TRIAL_SYMBOLS = 512 };

struct psk_trial {
    const struct sighting *sighting;
    const struct receiver_config *config;
    double baud, centre_hz;
    struct psk_start start;
    float ripple_depth; /* against the power */
    float unexplained;  /* the share of the power that the latest search could not predict */
    float best_fit;     /* the evidence in a symbol, for the lock so far */
    float complex symbols[PSK_TRIAL_SYMBOLS + PSK_MAX_SYMBOLS_PER_BLOCK];
    size_t count;
    bool has_tree;
    struct code_tree tree;
};

/* centre.c. Sets `centre_hz`; returns whether the spectrum has PSK's shape there. */
bool psk_find_centre(struct psk_trial *trial);
bool psk_has_shape(const struct psk_trial *trial, double centre_hz);

/* timing.c. Sets the power and the clock in `start`; returns whether the power ripples at the
 * symbol rate. */
bool psk_find_timing(struct psk_trial *trial, const struct channel *channel);

/* The carrier's phase is offset n + chirp n^2 / 2 turns, at n symbols from the middle. */
struct psk_carrier {
    double offset, chirp;
};

/* carrier.c. `order` is the number of phases, 2 or 4. */
struct psk_carrier psk_find_carrier(const struct psk_trial *trial, int order);
float complex psk_carrier_at(struct psk_carrier carrier, size_t symbol, size_t count);

/* An overdriven signal has sidebands as wide as those of a faster one, but at that rate its phase
 * moves only on every second symbol. */
bool psk_moves_on_every_symbol(const struct psk_trial *trial, double offset);
