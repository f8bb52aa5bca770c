/* The families that listen all the time (modes/monitor.h), each on a channel of the band.
 *
 * In a radio's audio, each mode is heard where its stations usually are. In a wide band, a mode
 * with slots has a monitor at each of its standard dials, and for a while wherever the radiometer
 * points. */
#pragma once

#include "base/workers.h"
#include "rx/events.h"
#include "rx/peaks.h"
#include "rx/selection.h"

/* What each family's monitors remember together. Starts zeroed. */
struct family_memory {
    void *of[FAMILY_COUNT];
    double earlier_s; /* the length of the inputs before this one; its owner's to keep */
};

void family_memory_free(struct family_memory *memory);

struct monitors_config {
    const struct band *band;
    const struct selection *selection;
    double radio_hz; /* of a complex band's 0 Hz, or 0 */
    struct family_memory *memory;
    struct events *events;
    const struct awaited_reply *awaited;
};

/* They start with the band's next block. */
struct monitors *monitors_create(const struct monitors_config *config, struct failure *failure);
void monitors_destroy(struct monitors *monitors);

/* After the clock of the events has changed. */
void monitors_set_clock(struct monitors *monitors);

/* After what is awaited has changed. */
void monitors_await(struct monitors *monitors);

/* The mode, if any, for which a peak deserves a monitor, by what it did from a block on. It changes
 * nothing. */
const struct mode *monitors_suspect(const struct monitors *monitors, const struct peak *peak,
                                    int64_t earliest_block);

/* Opens that monitor, if there is room. It starts from the oldest block that the band holds. */
bool monitors_watch(struct monitors *monitors, const struct mode *mode, double freq_hz,
                    struct failure *failure);

/* After a new block each is stepped, on any thread. Then their events are given, which first lets
 * those that are behind catch up. */
size_t monitors_count(const struct monitors *monitors);
void monitors_step(struct monitors *monitors, size_t index);
void monitors_give(struct monitors *monitors, struct workers *workers);

/* At the end of the input. It closes them. */
void monitors_finish(struct monitors *monitors, struct workers *workers);

/* From the lowest to the highest frequency that the modes' standard dials cover within a span of
 * I/Q; the whole span if it holds none. */
struct span standard_dials_span(mode_set modes, double radio_hz, struct span span);
