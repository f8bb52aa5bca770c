#include "modes/wspr/calls.h"

#include <string.h>

void wspr_calls_learn(struct wspr_calls *calls, const struct wspr_message *message)
{
    if (message->type == 3)
        return;
    memcpy(calls->by_hash[message->hash].call, message->call, sizeof message->call);
    format_text(calls->by_hash[message->hash].square, sizeof calls->by_hash->square, "%s",
                message->locator);
}

void wspr_calls_resolve(const struct wspr_calls *calls, struct wspr_message *message)
{
    const char *square = calls->by_hash[message->hash].square;
    if (message->type == 3 && strncmp(square, message->locator, strlen(square)) == 0)
        memcpy(message->call, calls->by_hash[message->hash].call, sizeof message->call);
}
