/* One line of received Hell, painted in grey.
 *
 * The sender's column rate is the one at which the ink piles up best in some rows and leaves others
 * blank. That takes out the slant, and shows where the line of text lies. Each column is painted
 * twice, one above the other, as the machines did. */
#pragma once

#include "modes/hell/hell.h"

enum { STRIP_MOST_COLUMNS = 1000, STRIP_MOST_ROWS = 56 };

struct hell_picture {
    size_t columns, rows;
    float ink[STRIP_MOST_COLUMNS][STRIP_MOST_ROWS]; /* from 0 to 1; the top row first */
};

struct hell_strip *hell_strip_create(size_t columns, struct failure *failure);
void hell_strip_destroy(struct hell_strip *strip);

/* Takes baseband until the line is full; returns how many samples it took. */
size_t hell_strip_put(struct hell_strip *strip, const float complex *samples, size_t count);

bool hell_strip_is_full(const struct hell_strip *strip);

/* Paints what there is so far, in `picture->rows` rows. A full line stops at a space.
 */
void hell_strip_paint(struct hell_strip *strip, struct hell_picture *picture);

/* Starts the next line, with what did not fit into the last painting. */
void hell_strip_advance(struct hell_strip *strip);

/* Forgets the signal. */
void hell_strip_clear(struct hell_strip *strip);
