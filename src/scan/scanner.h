/* Samples in, events out: finds signals, asks the families who they are, and runs their receivers.
 *
 * Twice a second it looks for peaks that no receiver accounts for. A receiver starts from where
 * its peak began, so finding a signal loses no text. With a dial frequency or a limit of one
 * signal, this is a single-mode decoder; with neither, it copies the whole band. */
#pragma once

#include "scan/occupants.h"
#include "scan/sounds.h"

struct scanner_config {
    struct band_config band;
    mode_set offered; /* those of the families that it copies; `rx` may narrow them */
    struct receiver_config rx;
    double from_hz, to_hz;
    double freq_hz, search_hz; /* the dial, in place of those two; NAN for none */
    size_t most_signals;       /* at once */
    int squelch;               /* 0 to 100, or SQUELCH_AUTOMATIC */
    bool raw_text;
    bool parts_senders;            /* a reply on the same frequency is a new signal */
    mode_set slot_modes;           /* those offered that are to be searched */
    double start_utc_s, centre_hz; /* for these four, see slot_signals_config */
    bool slots_in_depth;
    struct finding_sink findings;
    int threads;  /* that may share the work; the events are the same for any number */
    int *last_id; /* for scanners that number their signals together; otherwise NULL */
    struct event_sink events;
    struct explanation_sink explanations;
};

static inline bool has_dial(const struct scanner_config *config)
{
    return !isnan(config->freq_hz);
}

enum { USUAL_FROM_HZ = 200, USUAL_TO_HZ = 3500 };

/* One signal, of any mode, anywhere in that range of audio; no family offered yet. */
struct scanner_config scanner_defaults(void);

struct scanner *scanner_create(const struct scanner_config *config, struct failure *failure);
void scanner_destroy(struct scanner *scanner);

/* The input began at this time, by a later reckoning than the config's. */
void scanner_set_clock(struct scanner *scanner, double start_utc_s);

/* Takes any number of floats: samples at the band's rate, or their I and Q in turn. */
bool scanner_process(struct scanner *scanner, const float *samples, size_t count,
                     struct failure *failure);

/* The same for one whole step, in two halves, as band_prepare() and band_release() are. */
void scanner_prepare(struct scanner *scanner, const float *step);
bool scanner_process_prepared(struct scanner *scanner, const float *step, struct failure *failure);

/* At the end of the input: gives the last text, and loses every signal. */
bool scanner_finish(struct scanner *scanner, struct failure *failure);

/* A signal that is being copied just now, for a tuning display; NULL if there is none. */
const struct track *scanner_first_track(const struct scanner *scanner);

/* Whether it copies MAX_SIGNALS, so that a new signal must wait for one to end. */
bool scanner_is_full(const struct scanner *scanner);
