#include "cmd/hamspot/wsjtx_messages.h"

#include "base/utc.h"

#include <math.h>
#include <string.h>

static const uint32_t MAGIC = 0xADBCCBDA, NOT_APPLICABLE = UINT32_MAX;
enum { SCHEMA = 2, HIGHEST_SCHEMA = 3, USUAL_AUDIO_HZ = 1500 };
enum message_type { HEARTBEAT, STATUS, DECODE, CLOSE = 6, BEACON_DECODE = 10 };

static void add_text(struct datagram *datagram, const char *text)
{
    datagram_add_text(datagram, text, 4);
}

static void add_integer(struct datagram *datagram, int64_t number)
{
    datagram_add_number(datagram, (uint64_t)number, 4);
}

static void add_flag(struct datagram *datagram, bool flag)
{
    datagram_add_number(datagram, flag, 1);
}

static void add_real(struct datagram *datagram, double number)
{
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    datagram_add_number(datagram, bits, sizeof bits);
}

static void begin(struct datagram *datagram, enum message_type type, const char *id)
{
    datagram->length = 0;
    add_integer(datagram, MAGIC);
    add_integer(datagram, SCHEMA);
    add_integer(datagram, type);
    add_text(datagram, id);
}

void wsjtx_heartbeat(const char *id, struct datagram *datagram)
{
    begin(datagram, HEARTBEAT, id);
    add_integer(datagram, HIGHEST_SCHEMA);
    add_text(datagram, HAMPIPE_VERSION);
    add_text(datagram, ""); /* revision */
}

void wsjtx_status(const char *id, const struct reporter *reporter, const struct heard *spot,
                  bool is_decoding, struct datagram *datagram)
{
    char mode[MODE_NAME_SIZE];
    begin(datagram, STATUS, id);
    datagram_add_number(datagram, (uint64_t)spot->dial_hz, 8);
    add_text(datagram, network_name(spot->mode, mode));
    add_text(datagram, "");    /* the other station's call */
    add_text(datagram, "");    /* its report */
    add_text(datagram, mode);  /* for sending */
    add_flag(datagram, false); /* sending is allowed */
    add_flag(datagram, false); /* it is sending */
    add_flag(datagram, is_decoding);
    add_integer(datagram, USUAL_AUDIO_HZ); /* for receiving */
    add_integer(datagram, USUAL_AUDIO_HZ); /* for sending */
    add_text(datagram, reporter->call);
    add_text(datagram, reporter->locator);
    add_text(datagram, "");                /* the other station's locator */
    add_flag(datagram, false);             /* the watchdog has struck */
    add_text(datagram, "");                /* submode */
    add_flag(datagram, false);             /* fast mode */
    datagram_add_number(datagram, 0, 1);   /* no contest */
    add_integer(datagram, NOT_APPLICABLE); /* frequency tolerance */
    add_integer(datagram, (int64_t)spot->mode->slots->period_s);
    add_text(datagram, "Default"); /* the configuration's name */
    add_text(datagram, "");        /* the message being sent */
}

void wsjtx_decode(const char *id, const struct heard *spot, struct datagram *datagram)
{
    begin(datagram, states_power(spot->mode) ? BEACON_DECODE : DECODE, id);
    add_flag(datagram, true); /* it is new */
    add_integer(datagram, llround(1000 * fmod(spot->utc_s, SECONDS_PER_DAY)));
    add_integer(datagram, spot->snr_db);
    add_real(datagram, spot->dt_s);
    if (states_power(spot->mode)) {
        datagram_add_number(datagram, (uint64_t)spot->hz, 8);
        add_integer(datagram, spot->drift_hz);
        add_text(datagram, spot->call);
        add_text(datagram, spot->locator);
        add_integer(datagram, spot->power_dbm);
    } else {
        add_integer(datagram, spot->hz - spot->dial_hz);
        add_text(datagram, (char[]){spot->mode->slots->sign, '\0'});
        add_text(datagram, spot->message);
        add_flag(datagram, false); /* it is doubtful */
    }
    add_flag(datagram, false); /* it is from a recording */
}

void wsjtx_close(const char *id, struct datagram *datagram)
{
    begin(datagram, CLOSE, id);
}
