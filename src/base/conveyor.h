/* Two stages of work on a stream, of which the first has a thread of its own.
 *
 * The caller puts samples in. The thread makes parcels of them, and the caller takes those while it
 * puts in more. Neither gets far ahead, and the parcels are the same however the two take turns. */
#pragma once

#include "base/failure.h"

struct conveyor_config {
    size_t input_size;           /* floats that may wait for the thread; even */
    size_t parcel_size, parcels; /* floats in one, and how many may be made before one is taken */
    /* On the thread: `make` gets the input, and a count of 0 at its end. It calls conveyor_pack(),
     * which calls `seal` with each full parcel. */
    void (*make)(void *context, const float *samples, size_t count);
    void (*seal)(void *context, const float *parcel);
    /* On the caller's: each full parcel, and at the end what there is of the last. */
    void (*take)(void *context, const float *parcel, size_t count);
    void *context;
};

struct conveyor *conveyor_create(const struct conveyor_config *config, struct failure *failure);

/* Takes all that is left, and frees it. */
void conveyor_finish(struct conveyor *conveyor);

void conveyor_put(struct conveyor *conveyor, const float *samples, size_t count);

/* Takes every parcel that can be made of the input so far. */
void conveyor_catch_up(struct conveyor *conveyor);

void conveyor_pack(struct conveyor *conveyor, const float *samples, size_t count);
