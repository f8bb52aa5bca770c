/* Picks a balloon's sentences out of a signal's copy: from "$$" to "*" and a good checksum, which
 * is four hex digits of CRC-16/CCITT, or two of XOR. */
#pragma once

#include "modes/message.h"

enum { LONGEST_SENTENCE = 8192 };

/* Starts zeroed. */
struct balloon_reader {
    char text[LONGEST_SENTENCE];
    size_t length;
    bool is_open;
    char name[32];
    struct message message;
};

/* Takes the next byte. Returns the message which that completes, until the next call, or NULL. */
const struct message *read_balloon(struct balloon_reader *reader, uint8_t byte);
