#include "cmd/rttydemod/message_file.h"

#include "base/text_file.h"
#include "base/utc.h"
#include "modes/squelch.h"

#include <ctype.h>
#include <string.h>
#include <time.h>

static const char OPENING[] = "ZCZC", ENDING[] = "NNNN", MISSING[] = "(incomplete)";
static const char DOUBT[] = " (in doubt)";
static const char NAMED_TIME[] = "%Y%m%dT%H%M%SZ", EXTENSION[] = ".txt";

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

const char *format_message_file(const struct bulletin *bulletin, double utc_s,
                                char text[MESSAGE_FILE_SIZE])
{
    char time[UTC_TEXT_SIZE];
    format_text(text, MESSAGE_FILE_SIZE, "%s\n%s%s%s%s\n", utc_format(utc_s, UTC_ISO, time),
                bulletin->has_start ? OPENING : MISSING, bulletin->id[0] ? " " : "", bulletin->id,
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
    char *header = take_line(&text) ? take_line(&text) : NULL;
    if (!header || !text || !parse_header(trimmed(header), bulletin))
        return false;
    for (size_t length = strlen(text); length > 0 && strchr(" \t\n", text[length - 1]);)
        text[--length] = '\0';
    char *last = strrchr(text, '\n');
    if (!last)
        return false;
    *last++ = '\0';
    bulletin->has_end = strcmp(last, ENDING) == 0;
    return (bulletin->has_end || strcmp(last, MISSING) == 0) &&
           bulletin_append_utf8(bulletin, text, 0);
}
