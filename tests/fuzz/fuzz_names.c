/* What a recorder says in a file's name. */

#include "audio/recorder_names.h"
#include "reading.h"

static void read_name(char *name)
{
    struct facts facts = {0};
    double utc_s;
    read_recorder_name(name, &facts);
    check_facts(&facts);
    require(!read_slot_name(name, 0, &utc_s) || utc_s > 0, "a slot has a time");
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    return as_text(bytes, MIN(size, 300), read_name);
}
