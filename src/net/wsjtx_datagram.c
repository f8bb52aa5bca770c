#include "net/wsjtx_datagram.h"

#include "base/utc.h"

#include <math.h>
#include <string.h>

static const uint32_t MAGIC = 0xADBCCBDA;
enum { SCHEMA = 2, JULIAN_DAY_OF_1970 = 2440588, IN_UTC = 1 };

void wsjtx_add_text(struct datagram *datagram, const char *text)
{
    datagram_add_text(datagram, text, 4);
}

void wsjtx_add_integer(struct datagram *datagram, int64_t number)
{
    datagram_add_number(datagram, (uint64_t)number, 4);
}

void wsjtx_add_flag(struct datagram *datagram, bool flag)
{
    datagram_add_number(datagram, flag, 1);
}

void wsjtx_add_real(struct datagram *datagram, double number)
{
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    datagram_add_number(datagram, bits, sizeof bits);
}

void wsjtx_add_time_of_day(struct datagram *datagram, double utc_s)
{
    wsjtx_add_integer(datagram, llround(1000 * fmod(utc_s, SECONDS_PER_DAY)));
}

void wsjtx_add_date_and_time(struct datagram *datagram, double utc_s)
{
    datagram_add_number(datagram, (uint64_t)(JULIAN_DAY_OF_1970 + utc_s / SECONDS_PER_DAY), 8);
    wsjtx_add_time_of_day(datagram, utc_s);
    datagram_add_number(datagram, IN_UTC, 1);
}

void wsjtx_begin(struct datagram *datagram, enum wsjtx_type type, const char *id)
{
    datagram->length = 0;
    wsjtx_add_integer(datagram, MAGIC);
    wsjtx_add_integer(datagram, SCHEMA);
    wsjtx_add_integer(datagram, type);
    wsjtx_add_text(datagram, id);
}
