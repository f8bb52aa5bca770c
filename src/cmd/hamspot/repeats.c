#include "cmd/hamspot/repeats.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* FNV-1a. */
static uint32_t hash_of(const char *call)
{
    uint32_t hash = 2166136261U;
    for (; *call; call++)
        hash = (hash ^ (uint8_t)*call) * 16777619U;
    return hash;
}

static bool forbids(const struct repeat_rule *rule, const struct past_report *past,
                    const struct heard *spot)
{
    if (strcmp(past->call, spot->call) != 0)
        return false;
    bool has_changed = past->mode != spot->mode || llabs(past->hz - spot->hz) >= rule->move_hz ||
                       (rule->locator_is_change &&
                        strncmp(past->locator, spot->locator, strlen(spot->locator)) != 0);
    return fabs(spot->utc_s - past->utc_s) < (has_changed ? rule->least_s : rule->unchanged_s);
}

bool repeats_admit(struct repeats *repeats, const struct repeat_rule *rule,
                   const struct heard *spot)
{
    struct past_report *set = repeats->sets[hash_of(spot->call) % REPEAT_SETS], *oldest = set;
    for (struct past_report *past = set; past < set + REPEAT_WAYS; past++) {
        if (forbids(rule, past, spot))
            return false;
        if (past->utc_s < oldest->utc_s)
            oldest = past;
    }
    *oldest = (struct past_report){.mode = spot->mode, .utc_s = spot->utc_s, .hz = spot->hz};
    memcpy(oldest->call, spot->call, sizeof oldest->call);
    memcpy(oldest->locator, spot->locator, sizeof oldest->locator);
    return true;
}
