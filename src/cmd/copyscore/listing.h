/* An alignment for the eye: the reference over the copy, with a letter under each error. The widths
 * of characters follow LC_CTYPE. */
#pragma once

#include "cmd/copyscore/alignment.h"

#include <stdio.h>

/* Returns false, with errno set, if it could not be written. */
bool write_listing(const struct alignment *alignment, FILE *file);
