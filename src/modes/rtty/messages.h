/* Picks whole messages out of a signal's copy: NAVTEX broadcasts, and balloons' sentences. */
#pragma once

#include "modes/message.h"

/* What NAVTEX can send in the ten minutes that a station has, twice over. */
enum { LONGEST_MESSAGE = 8192 };

/* Starts zeroed. */
struct message_reader {
    char text[LONGEST_MESSAGE];
    size_t length;
    bool is_open;
    char names[2][32];
    struct message message;
};

/* Each takes the next byte. It returns the message which that completes, until the next call, or
 * else NULL. */

/* From "ZCZC " and a header to "NNNN". */
const struct message *read_navtex(struct message_reader *reader, uint8_t byte);

/* From "$$" to "*" and a good checksum: four hex digits of CRC-16/CCITT, or two of XOR. */
const struct message *read_balloon(struct message_reader *reader, uint8_t byte);
