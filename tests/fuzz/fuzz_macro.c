/* Macros: tags are replaced once, and text with no tags passes as it is. */

#include "fuzz.h"
#include "modes/families.h"
#include "station/macro.h"

static void expand(char *text)
{
    char expanded[EXPANDED_SIZE];
    struct failure failure;
    for (int cw = 0; cw < 2; cw++) {
        struct macro_values values = {
            "N0CALL", cw ? NULL : "K1ABC", "FN42", NULL, "599", text, 7, 99999, cw, cw};
        require(macro_check(text, families[0], &failure) || strchr(text, '>'),
                "plain text is no tag");
        if (!macro_expand(text, &values, expanded, &failure))
            continue;
        require(strchr(text, '<') || strcmp(text, expanded) == 0, "plain text passes");
        require(!strcasestr(text, "<mycall>") || strstr(expanded, "N0CALL"), "a tag is replaced");
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    return as_text(bytes, size, expand);
}
