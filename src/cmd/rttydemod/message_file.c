#include "cmd/rttydemod/message_file.h"

#include "base/text_file.h"
#include "base/utc.h"
#include "modes/squelch.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static const char OPENING[] = "ZCZC", ENDING[] = "NNNN", MISSING[] = "(incomplete)";
static const char DOUBT[] = " (in doubt)";
static const char NAMED_TIME[] = "%Y%m%dT%H%M%SZ", EXTENSION[] = ".txt";
static const struct doubt {
    const char *label;
    uint8_t mask;
} doubts[] = {{"; in doubt:", UNSURE_OF_CODE}, {"; shift in doubt:", UNSURE_OF_SHIFT}};

void name_message_file(const struct bulletin *bulletin, double utc_s, int number,
                       char name[MESSAGE_NAME_SIZE])
{
    struct tm time = {0};
    gmtime_r(&(time_t){(time_t)utc_s}, &time);
    name[strftime(name, MESSAGE_NAME_SIZE, NAMED_TIME, &time)] = '\0';
    for (const char *at = bulletin->id; *at; at++)
        append_text(name, MESSAGE_NAME_SIZE, "%s%c", at == bulletin->id ? "-" : "",
                    isupper((unsigned char)*at) || isdigit((unsigned char)*at) ? *at : 'x');
    if (number > 1)
        append_text(name, MESSAGE_NAME_SIZE, "_%d", number);
    append_text(name, MESSAGE_NAME_SIZE, "%s", EXTENSION);
}

bool read_message_name(const char *name, double *utc_s)
{
    struct tm time = {0};
    const char *rest = strptime(name, NAMED_TIME, &time), *dot = strrchr(name, '.');
    *utc_s = (double)timegm(&time);
    return rest && dot && strcmp(dot, EXTENSION) == 0 && strlen(name) < MESSAGE_NAME_SIZE;
}

/* The places, from 1, of the characters that have a doubt, as in "; in doubt: 12 45-48". */
static void append_doubts(const struct bulletin *bulletin, const struct doubt *doubt, char *text)
{
    const char *label = doubt->label;
    for (size_t first = 0, end; first < bulletin->length; first = end + 1) {
        for (end = first; end < bulletin->length && bulletin->unsure[end] & doubt->mask;)
            end++;
        if (end == first)
            continue;
        append_text(text, MESSAGE_FILE_SIZE, "%s %zu", label, first + 1);
        if (end > first + 1)
            append_text(text, MESSAGE_FILE_SIZE, "-%zu", end);
        label = "";
    }
}

static void parse_doubts(const char *line, const struct doubt *doubt, struct bulletin *bulletin)
{
    const char *label = strstr(line, doubt->label);
    if (!label)
        return;
    char *rest;
    for (size_t first = strtoul(label + strlen(doubt->label), &rest, 10); first > 0;
         first = strtoul(rest, &rest, 10)) {
        size_t last = *rest == '-' ? strtoul(rest + 1, &rest, 10) : first;
        for (size_t place = first; place <= MIN(last, bulletin->length); place++)
            bulletin->unsure[place - 1] |= doubt->mask;
    }
}

const char *format_message_file(const struct bulletin *bulletin, double utc_s,
                                char text[MESSAGE_FILE_SIZE])
{
    utc_format(utc_s, UTC_ISO, text);
    for (size_t i = 0; i < COUNT_OF(doubts); i++)
        append_doubts(bulletin, &doubts[i], text);
    append_text(text, MESSAGE_FILE_SIZE, "\n%s%s%s%s\n", bulletin->has_start ? OPENING : MISSING,
                bulletin->id[0] ? " " : "", bulletin->id,
                bulletin_is_sure_of_id(bulletin) ? "" : DOUBT);
    bulletin_utf8(bulletin, text + strlen(text));
    append_text(text, MESSAGE_FILE_SIZE, "\n%s\n", bulletin->has_end ? ENDING : MISSING);
    return text;
}

static bool parse_header(char *line, struct bulletin *bulletin)
{
    bulletin->has_start = strncmp(line, OPENING, strlen(OPENING)) == 0;
    if (!bulletin->has_start)
        return strcmp(line, MISSING) == 0;
    char *doubt = strstr(line, DOUBT);
    if (doubt) {
        *doubt = '\0';
        memset(bulletin->id_unsure, UNSURE_OF_CODE, sizeof bulletin->id_unsure);
    }
    const char *id = trimmed(line + strlen(OPENING));
    return !id[strspn(id, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789*")] &&
           format_text(bulletin->id, sizeof bulletin->id, "%s", id);
}

bool parse_message_file(char *text, struct bulletin *bulletin)
{
    memset(bulletin, 0, sizeof *bulletin);
    const char *first = take_line(&text);
    char *header = first ? take_line(&text) : NULL;
    if (!header || !text || !parse_header(trimmed(header), bulletin))
        return false;
    for (size_t length = strlen(text); length > 0 && strchr(" \t\n", text[length - 1]);)
        text[--length] = '\0';
    char *last = strrchr(text, '\n');
    if (!last)
        return false;
    *last++ = '\0';
    bulletin->has_end = strcmp(last, ENDING) == 0;
    if ((!bulletin->has_end && strcmp(last, MISSING) != 0) ||
        !bulletin_append_utf8(bulletin, text, 0))
        return false;
    for (size_t i = 0; i < COUNT_OF(doubts); i++)
        parse_doubts(first, &doubts[i], bulletin);
    return true;
}
