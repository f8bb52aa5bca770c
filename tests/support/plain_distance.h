/* What copyscore's distance and alignment are held to: the textbook's dynamic programme. */
#pragma once

#include "cmd/copyscore/alignment.h"

#include <stdlib.h>

static inline size_t plain_distance(struct text reference, struct text copy, bool within)
{
    size_t *row = calloc(copy.length + 1, sizeof *row);
    if (!row)
        abort();
    for (size_t j = 0; j <= copy.length; j++)
        row[j] = within ? 0 : j;
    for (size_t i = 0; i < reference.length; i++)
        for (size_t j = 0, diagonal = row[0]++; j < copy.length; j++) {
            size_t replaced = diagonal + (reference.characters[i] != copy.characters[j]);
            diagonal = row[j + 1];
            row[j + 1] = MIN(replaced, MIN(row[j], row[j + 1]) + 1);
        }
    size_t distance = row[copy.length];
    for (size_t j = 0; within && j < copy.length; j++)
        distance = MIN(distance, row[j]);
    free(row);
    return distance;
}

static inline bool edits_make_the_copy(const struct alignment *alignment)
{
    size_t i = 0, j = 0, errors = 0;
    for (size_t k = 0; k < alignment->length; k++) {
        enum edit edit = alignment->edits[k];
        i += edit != EDIT_INSERTION;
        j += edit != EDIT_DELETION;
        errors += edit != EDIT_NONE;
        if (i > alignment->reference.length || j > alignment->copy.length)
            return false;
        if ((edit == EDIT_NONE || edit == EDIT_SUBSTITUTION) &&
            (alignment->reference.characters[i - 1] == alignment->copy.characters[j - 1]) !=
                (edit == EDIT_NONE))
            return false;
    }
    return i == alignment->reference.length && j == alignment->copy.length &&
           errors == alignment_errors(alignment);
}

/* What is wrong with the distance or the alignment of these texts, or NULL. */
static inline const char *scoring_fault(struct text reference, struct text copy, bool within)
{
    struct failure failure;
    struct alignment alignment;
    size_t distance, expected = plain_distance(reference, copy, within);
    if (!levenshtein_distance(reference, copy, within, &distance, &failure) ||
        !align_texts(reference, copy, within, &alignment, &failure))
        return "there was no memory";
    bool whole = alignment.reference.length == reference.length &&
                 (within || alignment.copy.length == copy.length);
    const char *fault = distance != expected ? "the distance is wrong"
                        : alignment_errors(&alignment) != expected
                            ? "the alignment is not a best one"
                        : !whole                           ? "the alignment leaves text out"
                        : !edits_make_the_copy(&alignment) ? "the edits do not make the copy"
                                                           : NULL;
    free(alignment.edits);
    return fault;
}
