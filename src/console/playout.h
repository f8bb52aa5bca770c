/* A sender's audio on its way to a sound card, which is fed without ever waiting for it. With no
 * card, the audio takes its time and goes nowhere. */
#pragma once

#include "audio/card.h"
#include "modes/exciter.h"

enum { PLAYOUT_RATE_HZ = 8000 };

/* Starts zeroed. */
struct playout {
    struct card *card;
    float *queue;
    size_t first, end, size;
    bool out_of_memory;
    double started_s, written_s;
    double taken_s;      /* when the card last had room */
    double sound_ends_s; /* where, in what was written, the silence after it begins */
};

/* `config` may be NULL. */
bool playout_open(struct playout *playout, const struct card_config *config,
                  struct failure *failure);

/* Drops whatever has not been played. */
void playout_close(struct playout *playout);

struct audio_sink playout_sink(struct playout *playout);

/* Whether the card could take more than is queued. */
bool playout_is_hungry(struct playout *playout);

/* Gives the card what it has room for. With `pads`, silence follows the queue. */
bool playout_feed(struct playout *playout, bool pads, struct failure *failure);

/* For how long the card has taken nothing, once it has had time to start. */
double playout_stall_s(const struct playout *playout);

/* For how long the padding has been sounding; negative until it does. */
double playout_silence_s(struct playout *playout);
