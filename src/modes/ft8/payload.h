/* The 77 bits of a message, as a run of fields with the most significant bit first. */
#pragma once

#include "base/common.h"

enum { FT8_PAYLOAD_BITS = 77 };

struct ft8_payload {
    uint8_t bits[FT8_PAYLOAD_BITS];
};

/* A payload that is being written or read. */
struct ft8_cursor {
    struct ft8_payload payload;
    int at;
};

static inline void ft8_put(struct ft8_cursor *cursor, int width, uint64_t value)
{
    while (width-- > 0)
        cursor->payload.bits[cursor->at++] = value >> width & 1;
}

static inline uint64_t ft8_take(struct ft8_cursor *cursor, int width)
{
    uint64_t value = 0;
    while (width-- > 0)
        value = value << 1 | cursor->payload.bits[cursor->at++];
    return value;
}
