/* Why a call failed, in words for the user: what went wrong, with the value; what to do.
 *
 * Code below cli/ prints nothing. It fills in one of these and returns false or NULL. */
#pragma once

#include "base/common.h"

struct failure {
    char text[512];
};

/* Always returns false, so that `return fail(...)` reports and leaves. */
PRINTF_LIKE(2) bool fail(struct failure *failure, const char *format, ...);

/* Zeroed memory, or NULL with the failure filled in. */
void *allocate(size_t count, size_t size, struct failure *failure);

/* The same for megabytes that will be swept again and again, in huge pages where there are any. */
void *allocate_huge(size_t count, size_t size, struct failure *failure);

/* snprintf() for text that may be cut short. Returns whether all of it fitted. */
PRINTF_LIKE(3) bool format_text(char *text, size_t size, const char *format, ...);

/* The same, after the text that is already there. */
PRINTF_LIKE(3) bool append_text(char *text, size_t size, const char *format, ...);
