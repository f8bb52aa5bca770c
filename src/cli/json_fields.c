#include "cli/json_fields.h"

#include <string.h>

const char *text_field(const json_t *event, const char *name)
{
    const json_t *value = json_object_get(event, name);
    const char *text = json_string_value(value);
    return text && strlen(text) == json_string_length(value) ? text : "";
}

bool is_spot_event(const json_t *event)
{
    return strcmp(text_field(event, "event"), "spot") == 0;
}
