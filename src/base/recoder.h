/* Text in an encoding that the user has named, turned into UTF-8 by iconv. */
#pragma once

#include "base/failure.h"

struct recoder *recoder_create(const char *encoding, struct failure *failure);
void recoder_destroy(struct recoder *recoder);

/* Takes the next bytes, which may end within a character unless they are the last. `size` becomes
 * that of the result, which is valid until the next call. Returns NULL if they are not in that
 * encoding. */
const uint8_t *recoder_process(struct recoder *recoder, const uint8_t *bytes, size_t *size,
                               bool last, struct failure *failure);
