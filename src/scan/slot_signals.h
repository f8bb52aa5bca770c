/* The slot modes in a scanner. Each message is a signal of its own, with one text event. A mode is
 * only probed until it is heard, so one that is not there costs little.
 *
 * A radio's audio is searched at each mode's usual frequencies. A wider band gets a listening post
 * at each standard dial that it holds, and for a while wherever a burst is seen (bursts.h). */
#pragma once

#include "modes/slots/post.h"
#include "scan/event.h"
#include "scan/finder.h"

struct slot_signals_config {
    mode_set modes; /* any that has no slots is passed over */
    const struct band *band;
    double from_hz, to_hz;
    double centre_hz;   /* the radio frequency of a complex band's 0 Hz; 0 if it is not known */
    double start_utc_s; /* likewise */
    bool in_depth;      /* these modes are all that is wanted, so none is only probed */
    struct finding_sink findings; /* of the posts, on their threads; may be empty */
    struct event_sink events;
    int *last_id; /* of any signal */
};

struct slot_signals *slot_signals_create(const struct slot_signals_config *config,
                                         struct failure *failure);
void slot_signals_destroy(struct slot_signals *signals);

void slot_signals_set_clock(struct slot_signals *signals, double start_utc_s);

/* Takes the samples that the band is given. */
void slot_signals_hear(struct slot_signals *signals, const float *samples, size_t count);

/* The mode, if any, for which a peak deserves a post, by what it did from a block on. It changes
 * nothing. */
const struct slot_decoder *slot_signals_suspect(const struct slot_signals *signals,
                                                const struct peak *peak, int64_t earliest_block);

/* Opens that post, if there is room. It starts from the oldest block that the band holds. */
bool slot_signals_watch(struct slot_signals *signals, const struct slot_decoder *decoder,
                        double freq_hz, struct failure *failure);

/* After a new block, each post is stepped, on any thread, and then their messages are announced.
 * While that returns true, a post is still behind. */
size_t slot_signals_post_count(const struct slot_signals *signals);
void slot_signals_step(struct slot_signals *signals, size_t post);
bool slot_signals_announce(struct slot_signals *signals);

/* At the end of the input. */
void slot_signals_finish(struct slot_signals *signals);
