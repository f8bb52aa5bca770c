/* The .TXT beside a PortaPack's capture. */

#include "audio/portapack.h"
#include "reading.h"

#include <limits.h>

static void parse(char *text)
{
    struct facts facts = {0};
    struct failure failure = {""};
    if (!portapack_parse(text, &facts, &failure))
        require(*failure.text && !facts.rate_hz.origin && !facts.center_hz.origin,
                "a refusal has a reason, and teaches nothing");
    require(!facts.rate_hz.origin || (facts.rate_hz.value >= 1 && facts.rate_hz.value <= INT_MAX),
            "the rate is possible");
    check_facts(&facts);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    return as_text(bytes, size, parse);
}
