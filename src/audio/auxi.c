#include "audio/auxi.h"

#include "audio/pcm.h"

#include <math.h>
#include <string.h>
#include <time.h>

/* The start and the stop are each these, in 16 bits. The centre follows in 32. */
enum { YEAR, MONTH, WEEKDAY, DAY, HOUR, MINUTE, SECOND, MILLISECOND, TIME_FIELDS };
enum { STOP_AT = 2 * TIME_FIELDS, CENTER_AT = 2 * STOP_AT };

/* Zones are whole quarter hours, and a name is made within moments of the header. */
static const double ZONE_STEP_S = 900, WIDEST_ZONE_S = 14 * 3600, NAMING_DELAY_S = 5;

static int field(const uint8_t *time, size_t index)
{
    return (int)little_endian(time + 2 * index, 2);
}

/* The chunk does not state its zone. A name in UTC shows when it is another. */
static bool is_local_time(double start_s, const struct fact *named)
{
    double zone_s = fabs(start_s - named->value);
    return named->origin == FROM_NAME && zone_s > ZONE_STEP_S / 2 &&
           zone_s < WIDEST_ZONE_S + NAMING_DELAY_S &&
           fabs(remainder(zone_s, ZONE_STEP_S)) < NAMING_DELAY_S;
}

void auxi_read(const uint8_t body[AUXI_NEEDED_BYTES], struct facts *facts)
{
    if (field(body, MONTH) > 12 || field(body, DAY) > 31)
        return; /* text, such as SDR Console's XML */
    struct facts own = {0};
    struct calendar_time start = {field(body, YEAR),       field(body, MONTH),  field(body, DAY),
                                  field(body, HOUR),       field(body, MINUTE), field(body, SECOND),
                                  field(body, MILLISECOND)};
    learn_start(&own, &start, FROM_AUXI);
    learn_center(&own, little_endian(body + CENTER_AT, 4), FROM_AUXI);
    /* A recorder may give its audio the same chunk, and then only the name tells. */
    bool is_audio = facts->is_iq.origin && !facts_say_iq(facts);
    if ((own.center_hz.origin || own.start_utc_s.origin) && !is_audio)
        learn(&own.is_iq, true, FROM_AUXI);
    if (is_local_time(own.start_utc_s.value, &facts->start_utc_s))
        own.start_utc_s = facts->start_utc_s;
    learn_all(facts, &own);
}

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
