#include "base/failure.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

__attribute__((format(printf, 3, 0))) static bool format_list(char *text, size_t size,
                                                              const char *format, va_list values)
{
    int length = vsnprintf(text, size, format, values);
    return length >= 0 && (size_t)length < size;
}

bool fail(struct failure *failure, const char *format, ...)
{
    struct failure fresh; /* the old text may be one of the values */
    va_list values;
    va_start(values, format);
    format_list(fresh.text, sizeof fresh.text, format, values);
    va_end(values);
    *failure = fresh;
    return false;
}

void *allocate(size_t count, size_t size, struct failure *failure)
{
    void *memory = calloc(MAX(count, 1), size);
    if (!memory)
        fail(failure, "out of memory");
    return memory;
}

void *allocate_huge(size_t count, size_t size, struct failure *failure)
{
    enum { HUGE_PAGE = 2 << 20, LEAST_PAGES = 4 };
    char *memory = allocate(count, size, failure);
    size_t skipped = -(uintptr_t)memory % HUGE_PAGE;
    if (memory && count * size / HUGE_PAGE >= LEAST_PAGES) /* only advice, so it may fail */
        (void)madvise(memory + skipped, (count * size - skipped) / HUGE_PAGE * HUGE_PAGE,
                      MADV_HUGEPAGE);
    return memory;
}

bool format_text(char *text, size_t size, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    bool whole = format_list(text, size, format, values);
    va_end(values);
    return whole;
}

bool append_text(char *text, size_t size, const char *format, ...)
{
    size_t used = strlen(text);
    va_list values;
    va_start(values, format);
    bool whole = format_list(text + used, size - used, format, values);
    va_end(values);
    return whole;
}
