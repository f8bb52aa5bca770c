#include "cmd/hfsim/station_list.h"

#include "audio/pcm.h"
#include "base/system.h"
#include "base/text_file.h"
#include "base/utc.h"

#include <string.h>

enum { WIDEST_LEVEL_DB = 100 };

static bool take_number(char **rest, const char *name, double low, double high, double *number,
                        struct failure *failure)
{
    char *word = *rest + strspn(*rest, " \t");
    *rest = word + strcspn(word, " \t");
    if (**rest)
        *(*rest)++ = '\0';
    return (parse_number(word, number) && *number >= low && *number <= high) ||
           fail(failure, "the %s cannot be '%.40s'; give a number from %.0f to %.0f", name, word,
                low, high);
}

static bool parse_line(char *line, struct listed_station *station, struct failure *failure)
{
    const double edge_hz = MAX_IQ_RATE_HZ / 2.0;
    if (!take_number(&line, "offset", -edge_hz, edge_hz, &station->offset_hz, failure) ||
        !take_number(&line, "level", -WIDEST_LEVEL_DB, WIDEST_LEVEL_DB, &station->level_db,
                     failure) ||
        !take_number(&line, "delay", 0, SECONDS_PER_DAY, &station->delay_s, failure))
        return false;
    station->file = trimmed(line);
    return *station->file || fail(failure, "it names no file");
}

size_t parse_station_list(char *text, struct listed_station stations[MOST_STATIONS],
                          struct failure *failure)
{
    size_t count = 0, number = 1;
    for (char *line; (line = take_line(&text)); number++) {
        struct failure reason;
        line = trimmed(line);
        if (!*line || *line == '#')
            continue;
        if (count == MOST_STATIONS)
            return fail(failure, "it lists more than the limit of %d stations", MOST_STATIONS);
        if (!parse_line(line, &stations[count++], &reason))
            return fail(failure, "line %zu: %s; a line is OFFSET LEVEL DELAY FILE", number,
                        reason.text);
    }
    if (count == 0)
        fail(failure, "it lists no station; give a line OFFSET LEVEL DELAY FILE for each");
    return count;
}
