/* A slot mode's receiver (rx.h) as a monitor. */
#pragma once

#include "modes/monitor.h"
#include "modes/slots/decoder.h"

/* The class of a family that has these decoders, one for each of its modes. */
#define SLOT_MONITOR(decoders)                                                                     \
    {                                                                                              \
        .data = (decoders), .range = slot_monitor_range, .plan = slot_monitor_plan,                \
        .create = slot_monitor_create, .memory_size = slot_monitor_memory_size,                    \
        .know_call = slot_monitor_know_call, .destroy = slot_monitor_destroy,                      \
        .set_clock = slot_monitor_set_clock, .push = slot_monitor_push,                            \
        .finish = slot_monitor_finish, .give = slot_monitor_give, .await = slot_monitor_await      \
    }

struct monitor_range slot_monitor_range(const void *decoders, const struct mode *mode);
void slot_monitor_plan(const void *decoders, struct monitor_config *config);
void *slot_monitor_create(const void *decoders, const struct monitor_config *config,
                          struct failure *failure);
size_t slot_monitor_memory_size(const void *decoders);
void slot_monitor_know_call(const void *decoders, void *memory, const char *call);
void slot_monitor_destroy(void *monitor);
void slot_monitor_set_clock(void *monitor, double start_utc_s);
void slot_monitor_await(void *monitor, const struct awaited_reply *awaited);
void slot_monitor_push(void *monitor, const float complex *baseband, size_t count);
void slot_monitor_finish(void *monitor);
void slot_monitor_give(void *context, void *memory, double origin_s, struct event_sink sink);
