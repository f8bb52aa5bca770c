/* Decides what a sighting is, by one rule: the family with the best score has it, if that score is
 * enough (modes/score.h). Families that are not wanted are asked too, so that a decoder for one
 * mode cannot claim what another mode explains better. */
#pragma once

#include "modes/families.h"
#include "modes/receiver.h"

struct claim {
    const struct receiver_class *class; /* NULL if the family was not asked */
    struct lock lock;
    bool wanted;
};

struct ruling {
    struct claim claims[FAMILY_COUNT];
    int winner; /* a family, or NO_WINNER */
};
enum { NO_WINNER = -1 };

struct judge {
    const struct receiver_config *config; /* its modes are the wanted ones */
    float prior; /* what the circumstances add to a score against other sounds; see judge_prior() */
};

/* The chances of a false claim grow with the trials made, and SCORE_NEEDED allows for an ordinary
 * number. `clutter` counts the sounds that have lately been fitted and refused. A sound that is
 * `alone` in the first seconds of its input, and is over, is what the recording was made for. */
float judge_prior(float clutter, bool alone, double listened_s);

/* Whether a family fitted a sound that is surely there, and found it to be something else. */
bool is_clutter(const struct ruling *ruling);

/* Returns false on failure. */
bool judge_sighting(const struct judge *judge, const struct sighting *sighting,
                    struct ruling *ruling, struct failure *failure);

/* The winner's claim, or NULL. */
static inline const struct claim *winning_claim(const struct ruling *ruling)
{
    return ruling->winner == NO_WINNER ? NULL : &ruling->claims[ruling->winner];
}

static inline bool winner_is_wanted(const struct ruling *ruling)
{
    return ruling->winner != NO_WINNER && ruling->claims[ruling->winner].wanted;
}
