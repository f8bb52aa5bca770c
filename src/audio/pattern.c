#include "audio/pattern.h"

#include "base/dial.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static const char DIGITS[] = "0123456789";

/* These three return what follows the field, or NULL. */
static const char *take_digits(const char *text, size_t count, int base, int *value)
{
    if (strspn(text, DIGITS) < count)
        return NULL;
    for (*value = 0; count-- > 0; text++)
        *value = 10 * *value + (*text - '0');
    *value += base;
    return text;
}

static const char *take_number(const char *text, double scale, double *value)
{
    char number[24];
    size_t length = strspn(text, DIGITS);
    if (length > 0 && text[length] == '.' && isdigit((uint8_t)text[length + 1]))
        length += 1 + strspn(text + length + 1, DIGITS);
    if (length == 0 || !format_text(number, sizeof number, "%.*s", (int)length, text))
        return NULL;
    *value = scale * strtod(number, NULL);
    return text + length;
}

static const char *take_frequency(const char *text, double *hz)
{
    char unit[5] = "";
    if (!(text = take_number(text, 1, hz)))
        return NULL;
    for (size_t i = 0; i + 1 < sizeof unit && isalpha((uint8_t)*text); i++)
        unit[i] = *text++;
    *hz *= hertz_in(unit);
    return hertz_in(unit) > 0 ? text : NULL;
}

static const char *take_field(char letter, const char *text, struct pattern_fields *fields)
{
    struct calendar_time *time = &fields->time;
    switch (letter) {
    case 'Y':
        return take_digits(text, 4, 0, &time->year);
    case 'y':
        return take_digits(text, 2, 2000, &time->year);
    case 'm':
        return take_digits(text, 2, 0, &time->month);
    case 'd':
        return take_digits(text, 2, 0, &time->day);
    case 'H':
        return take_digits(text, 2, 0, &time->hour);
    case 'M':
        return take_digits(text, 2, 0, &time->minute);
    case 'S':
        return take_digits(text, 2, 0, &time->second);
    case 'L':
        return take_digits(text, 3, 0, &time->millisecond);
    case 'l':
        text = take_digits(text, 1, 0, &time->millisecond);
        time->millisecond *= 100;
        return text;
    case 'F':
        return take_frequency(text, &fields->freq_hz);
    case 'R':
        return take_number(text, 1, &fields->rate_hz);
    default:
        return take_number(text, letter == 'K' ? 1e3 : 1, &fields->freq_hz);
    }
}

/* Goes as far as a star, or the end of the pattern. Returns the rest of the text, or NULL. */
static const char *match_run(const char *pattern, const char *text, struct pattern_fields *fields)
{
    for (; text && *pattern && *pattern != '*'; pattern++)
        if (*pattern == '%')
            text = take_field(*++pattern, text, fields);
        else if (*pattern == '?')
            text = *text && !isalnum((uint8_t)*text) ? text + 1 : NULL;
        else
            text = tolower((uint8_t)*pattern) == tolower((uint8_t)*text) ? text + 1 : NULL;
    return text;
}

static const char *at_end_of_word(const char *rest)
{
    return rest && !isalnum((uint8_t)*rest) ? rest : NULL;
}

const char *pattern_match(const char *pattern, const char *text, struct pattern_fields *fields)
{
    const char *star = strchr(pattern, '*'), *rest = match_run(pattern, text, fields), *end = NULL;
    if (!star)
        return at_end_of_word(rest);
    for (; rest && *rest && !end; rest++)
        end = at_end_of_word(match_run(star + 1, rest, fields));
    return end;
}
