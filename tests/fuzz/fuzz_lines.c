/* The small languages: key lines, beacon schedules, PTT lines, dials and times. */

#include "base/utc.h"
#include "fuzz.h"
#include "rig/key_edges.h"
#include "rig/spec.h"
#include "station/schedule.h"

#include <math.h>

static void parse(char *text)
{
    static struct schedule schedule;
    struct rig_spec spec;
    struct failure failure;
    char time[UTC_TEXT_SIZE];
    double number;
    struct key_edge edge;
    require(!parse_key_line(text, 0, &edge, &failure) ||
                (edge.time_s >= 0 && isfinite(edge.time_s)),
            "a key line has a time");
    require(!parse_dial(text, &number, &failure) || (number > 0 && isfinite(number)),
            "a dial has a frequency");
    require(!utc_parse(text, &number) || *utc_format(number, UTC_ISO, time), "a time can be shown");
    require(!rig_spec_parse(text, &spec, &failure) || spec.kind == RIG_VOX || *spec.device,
            "a PTT line has a device");
    require(!rig_spec_parse(text, &spec, &failure) || spec.kind != RIG_CM108 ||
                (spec.pin >= 1 && spec.pin <= 8),
            "a CM108's pin fits its report");
    if (schedule_parse(text, &schedule, &failure))
        for (size_t i = 0; i < schedule.count; i++)
            require((schedule.steps[i].mode || schedule.steps[i].length_s > 0) &&
                        !schedule.steps[i].options[MOST_STEP_OPTIONS],
                    "a step has a mode or a length, and its options end");
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    return as_text(bytes, size, parse);
}
