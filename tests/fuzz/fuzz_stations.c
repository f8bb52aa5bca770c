/* The list of hfsim --stations. */

#include "cmd/hfsim/station_list.h"
#include "fuzz.h"

#include <math.h>

static void parse(char *text)
{
    static struct listed_station stations[MOST_STATIONS];
    struct failure failure = {""};
    size_t count = parse_station_list(text, stations, &failure);
    require(count > 0 || *failure.text, "a refusal has a reason");
    for (const struct listed_station *each = stations; each < stations + count; each++)
        require(isfinite(each->offset_hz + each->level_db) && each->delay_s >= 0 && *each->file,
                "a station is complete");
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    return as_text(bytes, size, parse);
}
