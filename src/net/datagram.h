/* A datagram in the making. Numbers are big-endian. */
#pragma once

#include "base/common.h"

/* Small enough to cross the Internet in one piece. */
enum { LONGEST_DATAGRAM = 1400 };

/* Starts with no length. The caller sees to it that what is added fits. */
struct datagram {
    size_t length;
    uint8_t bytes[LONGEST_DATAGRAM];
};

void datagram_add_number(struct datagram *datagram, uint64_t number, size_t size);

/* Its length in `length_size` bytes, and then the text. */
void datagram_add_text(struct datagram *datagram, const char *text, size_t length_size);

/* Rewrites a number that was added before. */
void datagram_set_number(struct datagram *datagram, size_t at, uint64_t number, size_t size);
