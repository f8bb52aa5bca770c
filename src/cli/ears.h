/* The scanners at work on one input. Each is an ear: a front end, and a scanner on its band.
 *
 * The first has the range that was asked for. If none was, and it has found nothing, a strong sound
 * below or above its range opens another ear there. Of a single signal, the first ear to find one
 * is the only one to go on. With threads to spare, I/Q is converted and transformed on one of its
 * own. Failure ends the program. */
#pragma once

#include "cli/front_end.h"
#include "scan/scanner.h"

struct ears_config {
    const struct audio_input *input;
    struct reception *reception;
    /* Each ear fills in its own band, clock, centre, threads and last_id. The range is the first's.
     */
    struct scanner_config scan;
    bool may_widen; /* no range was asked for, so further ears may open */
    /* Gets the first ear's samples after its scanner has. May be NULL. */
    void (*hear)(void *context, const float *samples, size_t count);
    void *context;
};

/* Returns NULL if the range is too wide for this computer. */
struct ears *ears_create(const struct ears_config *config, struct failure *failure);
void ears_destroy(struct ears *ears); /* only after ears_finish(), which ends the thread */

const struct band_config *ears_band(const struct ears *ears);

/* It keeps the reception up to date. */
void ears_hear(struct ears *ears, const float *samples, size_t count);

void ears_finish(struct ears *ears);

bool ears_are_full(const struct ears *ears);

/* A strong sound that no ear could hear, or 0. */
double ears_missed_hz(const struct ears *ears);
