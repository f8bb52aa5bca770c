/* One signal being copied: a receiver and its squelch, and the events that they give rise to. */
#pragma once

#include "base/copy_filter.h"
#include "scan/event.h"
#include "scan/twins.h"

/* What all of a scanner's tracks share. */
struct track_context {
    struct band *band;
    struct receiver_config rx;
    int squelch; /* the least quality that prints; 0 prints everything; or SQUELCH_AUTOMATIC */
    bool raw_text;
    bool parts_senders; /* a reply on the same frequency is announced as a new signal */
    struct event_sink events;
    struct printed_text printed;
    int *last_id, tracks_made;
    double input_s; /* how much audio there has been */
};
enum { SQUELCH_AUTOMATIC = -1 };

struct track {
    struct track_context *context;
    const struct receiver_class *class;
    void *receiver;
    struct afc afc;
    struct squelch squelch;
    struct twin_test twin_test;
    struct copy_filter filter;
    struct signal_report report;  /* as of the last time that the signal was there */
    struct signal_report at_text; /* and as of its last text */
    int id;                       /* 0 until it has been announced */
    bool has_spoken;
    double created_s, text_s; /* and when its last text ended */
    double began_s;           /* of the present sender, if it is not the first */
    float noise_density;
    int64_t noise_block;
    bool is_ahead;               /* it has decoded a block whose events are still to be given */
    struct signal_report before; /* that block, */
    double proven_before_s;
};

/* It decodes as far as there is nothing to tell, and touches nothing that tracks share. */
struct track *track_create(struct track_context *context, const struct receiver_class *class,
                           const struct sighting *sighting, const struct lock *lock,
                           struct failure *failure);

/* Reports the signal lost, if it was ever announced. */
void track_destroy(struct track *track);

/* Frees one that has never been advanced, with no event. */
void track_discard(struct track *track);

/* Decodes the next block, and gives no events yet. It touches nothing that tracks share, so each
 * may be stepped on a thread of its own. */
void track_step(struct track *track);

/* Decodes all that the band holds, and gives its events. Returns false once the signal has gone. */
bool track_advance(struct track *track);

/* Whether its signal seems to have stopped, though it is not yet given up as lost. */
bool track_has_gone_quiet(const struct track *track);

/* At the end of the input. */
void track_finish(struct track *track);

/* How far a frequency is from the signal's centre, or from the nearer of its tones, in units of
 * half its width: under 1 is inside it. */
double signal_distance(const struct signal_report *report, double freq_hz);
