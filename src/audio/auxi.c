#include "audio/auxi.h"

#include "audio/pcm.h"

#include <math.h>
#include <string.h>
#include <time.h>

/* The start and the stop are each these, in 16 bits. The centre follows in 32. */
enum { YEAR, MONTH, WEEKDAY, DAY, HOUR, MINUTE, SECOND, MILLISECOND, TIME_FIELDS };
enum { STOP_AT = 2 * TIME_FIELDS, CENTER_AT = 2 * STOP_AT };

static void put_time(double utc_s, uint8_t *bytes)
{
    struct tm parts = {0};
    long long ms = llround(1000 * utc_s);
    gmtime_r(&(time_t){ms / 1000}, &parts);
    const int fields[TIME_FIELDS] = {parts.tm_year + 1900, parts.tm_mon + 1, parts.tm_wday,
                                     parts.tm_mday,        parts.tm_hour,    parts.tm_min,
                                     parts.tm_sec,         (int)(ms % 1000)};
    for (size_t i = 0; i < TIME_FIELDS; i++)
        put_little_endian(bytes + 2 * i, 2, (uint32_t)fields[i]);
}

void auxi_make(uint32_t center_hz, double start_utc_s, double length_s, uint8_t body[AUXI_BYTES])
{
    memset(body, 0, AUXI_BYTES);
    if (start_utc_s > 0) {
        put_time(start_utc_s, body);
        put_time(start_utc_s + length_s, body + STOP_AT);
    }
    put_little_endian(body + CENTER_AT, 4, center_hz);
}
