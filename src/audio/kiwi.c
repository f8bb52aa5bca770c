#include "audio/kiwi.h"

#include "audio/mark.h"
#include "base/utc.h"

#include <math.h>

/* A kiwi chunk, and the header of the data chunk after it. */
static const struct mark STAMP = MARK("kiwi\x0A\0\0\0??????????data??\0\0");
enum { FIX_AGE_AT = 8, SECONDS_AT = 10, NANOSECONDS_AT = 14, DATA_BYTES_AT = 22, NO_FIX = 255 };

enum { MOST_STAMPS = 30, FEWEST_STAMPS = 8, SECONDS_PER_WEEK = 7 * SECONDS_PER_DAY };
/* GPS weeks count from 6 January 1980, and its time has been 18 s ahead of UTC since 2017. */
static const double GPS_EPOCH_UTC_S = 315964800 - 18;
/* The header's rate is rounded, or nominal: real files are up to 100 ppm from it. */
static const double MOST_RATE_ERROR = 1e-3;

struct stamp {
    double frames, week_s;
    bool has_fix;
};

static size_t collect(struct byte_source *source, uint64_t data_bytes, size_t frame_bytes,
                      struct stamp stamps[MOST_STAMPS])
{
    size_t count = 0;
    for (uint64_t at = data_bytes; count < MOST_STAMPS && at < BYTE_SOURCE_SIZE - STAMP.size;) {
        const uint8_t *bytes;
        size_t size = byte_source_peek(source, (size_t)at + STAMP.size, &bytes);
        if (size < at || !mark_is_at(&STAMP, bytes + at, size - (size_t)at))
            break;
        bytes += at;
        stamps[count] =
            (struct stamp){.frames = (double)(at - count * STAMP.size) / (double)frame_bytes,
                           .week_s = little_endian(bytes + SECONDS_AT, 4) +
                                     1e-9 * little_endian(bytes + NANOSECONDS_AT, 4),
                           .has_fix = bytes[FIX_AGE_AT] != NO_FIX};
        count++;
        at += STAMP.size + little_endian(bytes + DATA_BYTES_AT, 4);
    }
    return count;
}

/* 0 unless it is plausible. */
static double rate_between(const struct stamp *early, const struct stamp *late, int nominal_hz)
{
    double seconds = remainder(late->week_s - early->week_s, SECONDS_PER_WEEK);
    double rate_hz = seconds > 0 ? (late->frames - early->frames) / seconds : 0;
    bool plausible = fabs(rate_hz - nominal_hz) < MOST_RATE_ERROR * nominal_hz;
    return plausible && early->has_fix && late->has_fix ? rate_hz : 0;
}

void kiwi_read_stamps(struct byte_source *source, uint64_t data_bytes,
                      const struct pcm_layout *layout, struct facts *facts)
{
    struct stamp stamps[MOST_STAMPS];
    size_t count = collect(source, data_bytes, pcm_frame_bytes(layout), stamps), first = 0,
           last = 0;
    for (size_t from = 0, to = 1; to < count; to++) { /* finds the longest steady run */
        if (rate_between(&stamps[to - 1], &stamps[to], layout->rate_hz) == 0)
            from = to;
        if (to - from > last - first) {
            first = from;
            last = to;
        }
    }
    if (last - first + 1 < FEWEST_STAMPS)
        return;
    double rate_hz = rate_between(&stamps[first], &stamps[last], layout->rate_hz);
    if (rate_hz == 0)
        return;
    learn(&facts->rate_hz, rate_hz, FROM_STAMPS);
    double named_s = facts->start_utc_s.value;
    double in_first_week_s =
        GPS_EPOCH_UTC_S + stamps[first].week_s - stamps[first].frames / rate_hz;
    double correction_s = remainder(in_first_week_s - named_s, SECONDS_PER_WEEK);
    if (facts->start_utc_s.origin && fabs(correction_s) < SECONDS_PER_DAY)
        learn(&facts->start_utc_s, named_s + correction_s, FROM_STAMPS);
}
