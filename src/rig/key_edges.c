#include "rig/key_edges.h"

#include "base/system.h"

#include <string.h>

bool key_edges_add(struct key_edges *edges, struct key_edge edge)
{
    if (edges->count == MOST_KEY_EDGES)
        return false;
    edges->ring[(edges->first + edges->count++) % MOST_KEY_EDGES] = edge;
    return true;
}

const struct key_edge *key_edges_next(const struct key_edges *edges)
{
    return edges->count ? &edges->ring[edges->first] : NULL;
}

void key_edges_drop(struct key_edges *edges)
{
    edges->first = (edges->first + 1) % MOST_KEY_EDGES;
    edges->count--;
}

static const char *after_blanks(const char *text)
{
    return text + strspn(text, " \t");
}

bool says_nothing_of_key(const char *line)
{
    return *line == '#' || !*after_blanks(line);
}

bool parse_key_line(const char *line, double last_s, struct key_edge *edge, struct failure *failure)
{
    char time[64];
    const char *start = after_blanks(line);
    size_t length = strcspn(start, " \t");
    const char *state = after_blanks(start + length);
    edge->down = *state == '1';
    if ((*state != '0' && *state != '1') || *after_blanks(state + 1) ||
        !format_text(time, sizeof time, "%.*s", (int)length, start) ||
        !parse_number(time, &edge->time_s) || edge->time_s < 0 || edge->time_s >= LATEST_EDGE_S)
        return fail(failure, "'%.100s' is not a time in seconds and then 1 or 0", line);
    return edge->time_s >= last_s ||
           fail(failure,
                "the time goes back from %g to %g; give the time of each change, not its length",
                last_s, edge->time_s);
}
