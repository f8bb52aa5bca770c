/* The fields of an event that Jansson has parsed, for programs that read what json.h writes. */
#pragma once

#include "base/common.h"

#include <jansson.h>

/* Empty if it is missing, is no string, or holds a NUL. `event` may be NULL, or no object. */
const char *text_field(const json_t *event, const char *name);

bool is_spot_event(const json_t *event);
