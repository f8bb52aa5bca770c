#include "cmd/wsprdemod/spot_report.h"

#include "cli/json.h"
#include "cli/messages.h"
#include "cli/text_log.h"

#include <string.h>

static void print_json(struct spot_report *report, const struct wspr_spot *spot, double slot_s,
                       const char *text)
{
    json_begin_signal("spot", report->last_id, spot->start_s, "wspr", spot->freq_hz, report->file);
    json_utc(&report->start, slot_s + 0.5);
    json_number("snr", spot->snr_db, 0);
    json_number("dt", spot->start_s - slot_s - WSPR_START_S, 1);
    json_number("drift", spot->drift_hz, 1);
    json_number("mhz", report->dial_mhz > 0 ? report->dial_mhz + spot->freq_hz / 1e6 : NAN, 6);
    json_string("message", text);
    json_end();
}

static void report_spot(struct spot_report *report, const struct wspr_spot *spot, double slot_s)
{
    char text[WSPR_TEXT_SIZE], line[128];
    long long minutes = llround((report->start.utc_s + slot_s) / 60);
    minutes = MAX(minutes, 0) % (SECONDS_PER_DAY / 60);
    format_text(line, sizeof line, "%02lld%02lld %3ld %4.1f %10.6f %2ld  %s\n", minutes / 60,
                minutes % 60, lround(spot->snr_db),
                round(10 * (spot->start_s - slot_s - WSPR_START_S)) / 10 + 0.0,
                report->dial_mhz + spot->freq_hz / 1e6, lround(spot->drift_hz),
                wspr_format(&spot->message, text));
    if (report->json)
        print_json(report, spot, slot_s, text);
    else
        print("%s", line);
    write_text_log(LOG_RECEIVING, line, strlen(line));
    break_text_log();
}

void report_spots(struct spot_report *report, double due_s, struct wspr_spot *spots, size_t count)
{
    double slot_s = due_s - WSPR_START_S;
    if (report->start.text)
        slot_s -= remainder(report->start.utc_s + slot_s, WSPR_SLOT_S);
    for (size_t i = 0; i < count; i++)
        wspr_calls_learn(&report->calls, &spots[i].message);
    for (size_t i = 0; i < count; i++) {
        wspr_calls_resolve(&report->calls, &spots[i].message);
        report->last_id++;
        report_spot(report, &spots[i], slot_s);
    }
    flush_output();
}

bool start_from_name(const char *path, double *utc_s)
{
    const size_t length = strlen("YYMMDD_HHMM");
    const char *dot = strrchr(path, '.');
    char text[UTC_TEXT_SIZE];
    if (!dot || (size_t)(dot - path) < length || dot[-5] != '_')
        return false;
    const char *stamp = dot - length;
    format_text(text, sizeof text, "20%.2s-%.2s-%.2sT%.2s:%.2s", stamp, stamp + 2, stamp + 4,
                stamp + 7, stamp + 9);
    return utc_parse(text, utc_s);
}
