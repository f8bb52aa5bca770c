#include "rx/events.h"

void events_give(struct events *events, struct event event)
{
    event.time_s = CLAMP(event.time_s, 0, events->end_s);
    events_give_from(events, 0, event);
}

void events_give_from(struct events *events, double origin_s, struct event event)
{
    struct slot_finding finding;
    origin_s += events->origin_s;
    event.time_s += origin_s;
    event.selection = events->selection;
    if (event.kind == EVENT_SPOT || event.kind == EVENT_FRAME)
        event.id = events_next_id(events);
    if (event.kind == EVENT_SPOT) {
        finding.spot = *event.spot;
        finding.spot.start_s += origin_s;
        event.spot = &finding.spot;
    } else if (event.kind == EVENT_FINDING) {
        finding = *event.finding;
        finding.spot.start_s += origin_s;
        event.finding = &finding;
    }
    if (events->tap.take)
        events->tap.take(events->tap.context, &event);
    if (events->sink.take)
        events->sink.take(events->sink.context, &event);
}
