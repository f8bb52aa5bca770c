/* Levenshtein's distance from a reference to its copy, and the edits that make it up. Both are
 * exact, and take memory in proportion to the lengths.
 *
 * A path of k edits through the table (edit_table.h) strays at most (k - d) / 2 diagonals beyond
 * its two ends, where d is the difference in length. A first sweep of a narrow band finds some
 * path, and its cost then gives a band that must hold the best. So texts that are alike take little
 * time.
 *
 * The edits come from Hirschberg's method (CACM 18, 1975). Half of the reference is swept forwards
 * and half backwards. A best path crosses the middle where the two rows have their least sum, which
 * leaves two smaller pairs of texts to align. In all, that costs two sweeps.
 *
 * With `within`, only the part of the copy that matches best is counted (Sellers, 1980). */
#pragma once

#include "cmd/copyscore/text.h"

enum edit {
    EDIT_NONE,
    EDIT_SUBSTITUTION,
    EDIT_DELETION,  /* the copy lacks a character */
    EDIT_INSERTION, /* it has one too many */
    EDIT_KINDS,
};

struct alignment {
    struct text reference, copy; /* within the caller's texts */
    uint8_t *edits;              /* an enum edit for each column; freed with free() */
    size_t length;
    size_t counts[EDIT_KINDS];
};

bool levenshtein_distance(struct text reference, struct text copy, bool within, size_t *distance,
                          struct failure *failure);

bool align_texts(struct text reference, struct text copy, bool within, struct alignment *alignment,
                 struct failure *failure);

size_t alignment_errors(const struct alignment *alignment);
