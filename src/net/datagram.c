#include "net/datagram.h"

#include <assert.h>
#include <string.h>

void datagram_set_number(struct datagram *datagram, size_t at, uint64_t number, size_t size)
{
    assert(at + size <= LONGEST_DATAGRAM);
    for (size_t i = size; i-- > 0; number >>= 8)
        datagram->bytes[at + i] = (uint8_t)number;
}

void datagram_add_number(struct datagram *datagram, uint64_t number, size_t size)
{
    datagram_set_number(datagram, datagram->length, number, size);
    datagram->length += size;
}

void datagram_add_text(struct datagram *datagram, const char *text, size_t length_size)
{
    datagram_add_number(datagram, strlen(text), length_size);
    for (; *text; text++)
        datagram_add_number(datagram, (uint8_t)*text, 1);
}
