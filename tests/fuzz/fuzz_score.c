/* copyscore's two texts: any bytes are scored exactly, and listed safely. The first byte picks the
 * options, and the first | parts the reference from the copy. */

#include "../support/plain_distance.h"
#include "base/unicode.h"
#include "cmd/copyscore/listing.h"
#include "fuzz.h"

#include <locale.h>

static struct text parsed(const uint8_t *bytes, size_t size, struct text_rules rules)
{
    struct failure failure;
    struct text text;
    bool guessed;
    require(parse_text(bytes, size, rules, &text, &guessed, &failure), "any bytes make a text");
    require(text.length <= size, "a character takes at least a byte");
    return text;
}

static void inspect_listing(struct text reference, struct text copy, bool within)
{
    struct failure failure;
    struct alignment alignment;
    char *listing;
    size_t size;
    FILE *file = open_memstream(&listing, &size);
    require(file && align_texts(reference, copy, within, &alignment, &failure) &&
                write_listing(&alignment, file) && fclose(file) == 0,
            "the listing is written");
    for (size_t at = 0, length; at < size; at += length) {
        uint32_t character;
        length = utf8_decode(listing + at, size - at, &character);
        require(length, "the listing is UTF-8");
        require(character == '\n' || !is_control(character), "the listing holds no controls");
    }
    free(listing);
    free(alignment.edits);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    const uint8_t *bar = size ? memchr(bytes + 1, '|', size - 1) : NULL;
    if (!bar)
        return 0;
    require(setlocale(LC_CTYPE, "C.UTF-8"), "the locale is there");
    bool within = bytes[0] & 1;
    struct text_rules rules = {.ignores_case = bytes[0] & 2, .spacing = bytes[0] / 4 % 3};
    struct text reference = parsed(bytes + 1, (size_t)(bar - bytes) - 1, rules);
    struct text copy = parsed(bar + 1, size - (size_t)(bar - bytes) - 1, rules);
    const char *fault = scoring_fault(reference, copy, within);
    require(!fault, fault);
    inspect_listing(reference, copy, within);
    free(reference.characters);
    free(copy.characters);
    return 0;
}
