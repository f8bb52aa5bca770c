#include "cmd/copyscore/text.h"

#include "base/copy_filter.h"

#include <wctype.h>

/* The filter lets no backspace through that has nothing to erase. */
static void append(struct text *text, const char *safe, size_t size)
{
    uint32_t character;
    for (size_t used; (used = utf8_decode(safe, size, &character)); safe += used, size -= used) {
        if (character == '\b')
            text->length--;
        else
            text->characters[text->length++] = character == NO_BREAK_SPACE ? ' ' : character;
    }
}

static void apply_rules(struct text *text, struct text_rules rules)
{
    size_t kept = 0;
    bool after_space = false;
    for (size_t i = 0; i < text->length; i++) {
        uint32_t character = text->characters[i];
        if (rules.spacing != SPACING_KEPT && iswspace(character)) {
            after_space = kept > 0;
            continue;
        }
        if (after_space && rules.spacing == SPACING_SQUEEZED)
            text->characters[kept++] = ' ';
        after_space = false;
        text->characters[kept++] = rules.ignores_case ? towupper(character) : character;
    }
    while (kept > 0 && text->characters[kept - 1] == '\n')
        kept--;
    text->length = kept;
}

bool parse_text(const uint8_t *bytes, size_t size, struct text_rules rules, struct text *text,
                bool *guessed, struct failure *failure)
{
    struct copy_filter filter = {.decoder.from_file = true};
    char safe[COPY_FILTER_MAX_OUT];
    *text = (struct text){allocate(size + 1, sizeof *text->characters, failure), 0};
    if (!text->characters)
        return false;
    for (size_t i = 0; i < size; i++)
        append(text, safe, copy_filter_put(&filter, bytes[i], safe));
    append(text, safe, copy_filter_flush(&filter, safe));
    apply_rules(text, rules);
    *guessed = filter.decoder.guessed;
    return true;
}
