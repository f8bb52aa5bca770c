/* A listening post: one slot mode's receiver on any stretch of a wide band.
 *
 * It is an upper-sideband receiver by the Weaver method, a steep channel and a second mixer, which
 * gives a bank (bank.h) the audio that a radio would. Its spots have the band's frequencies and
 * times. */
#pragma once

#include "dsp/band.h"
#include "modes/slots/bank.h"

/* The widest search, each way. */
#define POST_SEARCH_HZ 1900.0

struct slot_post_config {
    const struct band *band;
    int64_t first_block;
    struct slot_search search;
    bool thrifty; /* see slot_rx_config */
    struct slot_sink sink;
};

struct slot_post *slot_post_create(const struct slot_post_config *config, struct failure *failure);
void slot_post_destroy(struct slot_post *post);

/* The band's input began at this time, in seconds since any midnight UTC. */
void slot_post_set_clock(struct slot_post *post, double start_utc_s);

bool slot_post_is_behind(const struct slot_post *post);

/* Hears the next block, if the band has it. */
void slot_post_step(struct slot_post *post);

/* At the end of the input. */
void slot_post_finish(struct slot_post *post);

/* Where a mode's stations meet at the next of its standard dials, from `*dial` on, cut to a span of
 * an input whose 0 Hz is at `centre_hz`. `*dial` starts at 0. Returns false if there is no more. */
bool next_standard_search(const struct slot_decoder *decoder, double centre_hz, double from_hz,
                          double to_hz, size_t *dial, struct slot_search *search);

/* Narrows a search to a span. Returns false if nothing is left. */
bool cut_search(struct slot_search *search, double from_hz, double to_hz);
