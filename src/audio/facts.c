#include "audio/facts.h"

#include "base/utc.h"

static const char *const origin_names[] = {[FROM_LOCAL_NAME] =
                                               "the file's name, read in this computer's time zone",
                                           [FROM_NAME] = "the file's name",
                                           [FROM_HEADER] = "the header",
                                           [FROM_AUXI] = "the auxi chunk",
                                           [FROM_SIGMF] = "the SigMF record",
                                           [FROM_STAMPS] = "the KiwiSDR's stamps",
                                           [FROM_USER] = "the options"};

void learn(struct fact *fact, double value, enum fact_origin origin)
{
    if (origin >= fact->origin)
        *fact = (struct fact){value, origin};
}

void describe_facts(const struct facts *facts, char *text, size_t size)
{
    char time[UTC_TEXT_SIZE];
    format_text(text, size, "%s, from %s; %.9g samples a second, from %s",
                facts->is_iq.value ? "I/Q" : "audio", origin_names[facts->is_iq.origin],
                facts->rate_hz.value, origin_names[facts->rate_hz.origin]);
    if (facts->center_hz.origin)
        append_text(text, size, "; centre %.3f kHz, from %s", facts->center_hz.value / 1e3,
                    origin_names[facts->center_hz.origin]);
    else if (facts->is_iq.value)
        append_text(text, size, "; centre unknown");
    if (facts->start_utc_s.origin)
        append_text(text, size, "; start %s, from %s",
                    utc_format(facts->start_utc_s.value, UTC_ISO, time),
                    origin_names[facts->start_utc_s.origin]);
}
