#include "rig/spec.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { HIGHEST_PORT = 65535, HIGHEST_NUMBER = 9999999 };
/* A bare number is in MHz below the first of these, in kHz below the second, and else in Hz. */
static const double LOWEST_BARE_KHZ = 1500, LOWEST_BARE_HZ = 100000, HIGHEST_DIAL_HZ = 3e11;

/* Reads a positive whole number and moves past it; 0 if there is none. */
static int take_number(const char **text)
{
    char *end;
    long number = isdigit((uint8_t) * *text) ? strtol(*text, &end, 10) : 0;
    if (number <= 0 || number > HIGHEST_NUMBER)
        return 0;
    *text = end;
    return (int)number;
}

static bool take_model(const char **text, struct rig_spec *spec)
{
    spec->model = take_number(text);
    if (**text == '@') {
        ++*text;
        spec->baud = take_number(text);
        if (!spec->baud)
            return false;
    }
    return spec->model && *(*text)++ == ':';
}

static bool is_address(const char *text)
{
    const char *colon = strrchr(text, ':'), *port = colon ? colon + 1 : "";
    int number = take_number(&port);
    return colon != text && number > 0 && number <= HIGHEST_PORT && !*port;
}

bool rig_spec_parse(const char *text, struct rig_spec *spec, struct failure *failure)
{
    static const struct {
        const char *prefix;
        enum rig_kind kind;
    } forms[] = {{"rts:", RIG_RTS},        {"dtr:", RIG_DTR},     {"rts-low:", RIG_RTS},
                 {"dtr-low:", RIG_DTR},    {"cm108:", RIG_CM108}, {"hamlib:", RIG_HAMLIB},
                 {"rigctld:", RIG_RIGCTLD}};
    *spec = (struct rig_spec){.kind = RIG_VOX};
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        if (strncasecmp(text, forms[i].prefix, strlen(forms[i].prefix)) != 0)
            continue;
        const char *rest = text + strlen(forms[i].prefix);
        spec->kind = forms[i].kind;
        spec->keys_low = strchr(forms[i].prefix, '-');
        if ((spec->kind != RIG_HAMLIB || take_model(&rest, spec)) &&
            (spec->kind != RIG_RIGCTLD || is_address(rest)) && *rest &&
            format_text(spec->device, sizeof spec->device, "%s", rest))
            return true;
    }
    return strcasecmp(text, "vox") == 0 ||
           fail(failure, "'%.200s' is no way to reach a radio; give " RIG_SPEC_FORMS, text);
}

bool parse_dial(const char *text, double *dial_hz, struct failure *failure)
{
    char *unit;
    double number = strtod(text, &unit);
    double bare = number < LOWEST_BARE_KHZ ? 1e6 : number < LOWEST_BARE_HZ ? 1e3 : 1;
    *dial_hz = round(number * (!*unit                         ? bare
                               : strcasecmp(unit, "MHz") == 0 ? 1e6
                               : strcasecmp(unit, "kHz") == 0 ? 1e3
                                                              : strcasecmp(unit, "Hz") == 0));
    return (isdigit((uint8_t)*text) && *dial_hz > 0 && *dial_hz < HIGHEST_DIAL_HZ) ||
           fail(failure,
                "'%.100s' is no dial frequency; give one such as 14.070MHz, 7038.6kHz or 14070000",
                text);
}

bool fail_to_open(const char *device, int error, struct failure *failure)
{
    return fail(failure, "cannot open %.200s: %s; hampipe devices %s", device, strerror(error),
                error == EACCES ? "says how to get permission" : "lists the ports");
}
