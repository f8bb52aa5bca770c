#include "console/prompt.h"

#include "base/copy_filter.h"

#include <string.h>

void prompt_fill(struct prompt *prompt, const char *text)
{
    format_text(prompt->text, sizeof prompt->text, "%s", text);
    prompt->cursor = strlen(prompt->text);
}

void prompt_open(struct prompt *prompt, const char *subject, const char *value, bool is_macro)
{
    *prompt = (struct prompt){.open = true, .takes_lines = is_macro};
    format_text(prompt->subject, sizeof prompt->subject, "%s", subject);
    prompt_fill(prompt, is_macro ? value : "");
    if (is_macro || !*value ||
        !format_text(prompt->label, sizeof prompt->label, "%s (%s): ", subject, value))
        format_text(prompt->label, sizeof prompt->label, "%s: ", subject);
}

/* Puts `text` in place of the bytes from one place to another. */
static bool replace(struct prompt *prompt, size_t from, size_t to, const char *text)
{
    char changed[sizeof prompt->text];
    if (!format_text(changed, sizeof changed, "%.*s%s%s", (int)from, prompt->text, text,
                     prompt->text + to))
        return false;
    memcpy(prompt->text, changed, sizeof changed);
    prompt->cursor = from + strlen(text);
    return true;
}

static const char *text_of_key(const struct prompt *prompt, uint32_t key,
                               char text[UTF8_MAX_BYTES + 1])
{
    static const struct {
        uint32_t key;
        const char *text;
    } tags[] = {{CONTROL('J'), "\n"},    {CONTROL('S'), "<TXON>"},   {CONTROL('Q'), "<TXOFF>"},
                {ALT | 'm', "<MYCALL>"}, {ALT | 't', "<THEIRCALL>"}, {ALT | 's', "<SERIALNO>"}};
    for (size_t i = 0; i < COUNT_OF(tags) && prompt->takes_lines; i++)
        if (key == tags[i].key)
            return tags[i].text;
    if (key >= FIRST_SPECIAL_KEY || is_control(key))
        return "";
    utf8_encode(key, text);
    return text;
}

bool prompt_edit(struct prompt *prompt, uint32_t key)
{
    char text[UTF8_MAX_BYTES + 1];
    uint32_t character;
    size_t at = prompt->cursor, end = strlen(prompt->text);
    size_t before = erase_last_character(prompt->text, at);
    size_t after = at + utf8_decode(prompt->text + at, end - at, &character);
    switch (key) {
    case LEFT:
        return replace(prompt, before, before, "");
    case RIGHT:
        return replace(prompt, after, after, "");
    case HOME:
        return replace(prompt, 0, 0, "");
    case END:
        return replace(prompt, end, end, "");
    case BACKSPACE:
        return replace(prompt, before, at, "");
    case DELETE:
        return replace(prompt, at, after, "");
    case CONTROL('K'):
        return replace(prompt, 0, end, "");
    default:
        return replace(prompt, at, at, text_of_key(prompt, key, text));
    }
}

struct area draw_prompt(const struct prompt *prompt, struct area area)
{
    char before[sizeof prompt->text];
    int label_columns = draw_text(area, 0, 0, STRONG, prompt->label);
    area.column += label_columns;
    area.columns -= label_columns;
    format_text(before, sizeof before, "%.*s", (int)prompt->cursor, prompt->text);
    int cursor = draw_text((struct area){0}, 0, 0, PLAIN, before);
    int hidden = MAX(cursor - area.columns * 7 / 8, 0);
    draw_text(area, -hidden, 0, PLAIN, prompt->text);
    area.column += cursor - hidden;
    return area;
}
