/* Small text files, read and written whole. */
#pragma once

#include "base/failure.h"

enum { LARGEST_TEXT_FILE = 1 << 20 };

/* As UTF-8 with plain newlines and spaces, however it was saved. Freed with free(). */
char *decode_text(const uint8_t *bytes, size_t size, struct failure *failure);

/* The same from a file; "-" is standard input. The failure does not name it, and leaves errno. */
char *read_text_file(const char *path, struct failure *failure);

/* Leaves either the old file or the new one, whatever happens. A link stays a link. */
bool replace_file(const char *path, const char *text, struct failure *failure);

/* Why the opening bytes of a file are not plain text, or NULL. */
const char *not_plain_text(const uint8_t *bytes, size_t size);

/* Cuts the next line off `rest`, and returns it; NULL at the end. */
char *take_line(char **rest);

/* In place. */
char *trimmed(char *text);
