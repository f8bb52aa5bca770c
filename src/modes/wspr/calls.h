/* The call signs heard so far, by their hashes, for naming the senders of type 3 messages. */
#pragma once

#include "modes/wspr/message.h"

/* Starts zeroed. */
struct wspr_calls {
    struct {
        char call[WSPR_CALL_SIZE], square[5];
    } by_hash[WSPR_HASHES];
};

void wspr_calls_learn(struct wspr_calls *calls, const struct wspr_message *message);

/* Hashes collide, so a station that was heard from another square is not taken for the sender. */
void wspr_calls_resolve(const struct wspr_calls *calls, struct wspr_message *message);
