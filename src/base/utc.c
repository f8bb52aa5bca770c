#include "base/utc.h"

#include "base/system.h"

#include <math.h>
#include <string.h>
#include <strings.h>
#include <time.h>

static const double LATEST_S = 1e11;

double utc_now_s(void)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

const char *utc_format(double time_s, enum utc_style style, char text[UTC_TEXT_SIZE])
{
    struct tm parts = {0};
    time_t whole = (time_t)floor(time_s);
    gmtime_r(&whole, &parts);
    if (!strftime(text, UTC_TEXT_SIZE,
                  style == UTC_TIME  ? "%T"
                  : style == UTC_ISO ? "%FT%TZ"
                                     : "%F %T",
                  &parts))
        text[0] = '\0';
    return text;
}

bool utc_parse(const char *text, double *time_s)
{
    static const char *const forms[] = {"%Y-%m-%dT%T", "%Y-%m-%d %T", "%Y-%m-%dT%R",
                                        "%Y-%m-%d %R", "%T",          "%R"};
    *time_s = utc_now_s();
    if (*text == '@')
        return parse_number(text + 1, time_s) && *time_s >= 0 && *time_s < LATEST_S;
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        struct tm parts = {.tm_year = 70, .tm_mday = 1};
        const char *rest = strptime(text, forms[i], &parts);
        int day = parts.tm_mday;
        if (rest && (!*rest || strcasecmp(rest, "Z") == 0)) {
            *time_s = (double)timegm(&parts);
            return *time_s >= 0 && parts.tm_mday == day;
        }
    }
    return strcasecmp(text, "now") == 0;
}
