#include "cmd/hamspot/wsjtx_messages.h"

#include "net/wsjtx_datagram.h"

static const uint32_t NOT_APPLICABLE = UINT32_MAX;
enum { HIGHEST_SCHEMA = 3, USUAL_AUDIO_HZ = 1500 };

void wsjtx_heartbeat(const char *id, struct datagram *datagram)
{
    wsjtx_begin(datagram, WSJTX_HEARTBEAT, id);
    wsjtx_add_integer(datagram, HIGHEST_SCHEMA);
    wsjtx_add_text(datagram, HAMPIPE_VERSION);
    wsjtx_add_text(datagram, ""); /* revision */
}

void wsjtx_status(const char *id, const struct reporter *reporter, const struct heard *spot,
                  bool is_decoding, struct datagram *datagram)
{
    char mode[MODE_NAME_SIZE];
    wsjtx_begin(datagram, WSJTX_STATUS, id);
    datagram_add_number(datagram, (uint64_t)spot->dial_hz, 8);
    wsjtx_add_text(datagram, network_name(spot->mode, mode));
    wsjtx_add_text(datagram, "");    /* the other station's call */
    wsjtx_add_text(datagram, "");    /* its report */
    wsjtx_add_text(datagram, mode);  /* for sending */
    wsjtx_add_flag(datagram, false); /* sending is allowed */
    wsjtx_add_flag(datagram, false); /* it is sending */
    wsjtx_add_flag(datagram, is_decoding);
    wsjtx_add_integer(datagram, USUAL_AUDIO_HZ); /* for receiving */
    wsjtx_add_integer(datagram, USUAL_AUDIO_HZ); /* for sending */
    wsjtx_add_text(datagram, reporter->call);
    wsjtx_add_text(datagram, reporter->locator);
    wsjtx_add_text(datagram, "");                /* the other station's locator */
    wsjtx_add_flag(datagram, false);             /* the watchdog has struck */
    wsjtx_add_text(datagram, "");                /* submode */
    wsjtx_add_flag(datagram, false);             /* fast mode */
    datagram_add_number(datagram, 0, 1);         /* no contest */
    wsjtx_add_integer(datagram, NOT_APPLICABLE); /* frequency tolerance */
    wsjtx_add_integer(datagram, (int64_t)spot->mode->slots->period_s);
    wsjtx_add_text(datagram, "Default"); /* the configuration's name */
    wsjtx_add_text(datagram, "");        /* the message being sent */
}

void wsjtx_decode(const char *id, const struct heard *spot, struct datagram *datagram)
{
    wsjtx_begin(datagram, states_power(spot->mode) ? WSJTX_BEACON_DECODE : WSJTX_DECODE, id);
    wsjtx_add_flag(datagram, true); /* it is new */
    wsjtx_add_time_of_day(datagram, spot->utc_s);
    wsjtx_add_integer(datagram, spot->snr_db);
    wsjtx_add_real(datagram, spot->dt_s);
    if (states_power(spot->mode)) {
        datagram_add_number(datagram, (uint64_t)spot->hz, 8);
        wsjtx_add_integer(datagram, spot->drift_hz);
        wsjtx_add_text(datagram, spot->call);
        wsjtx_add_text(datagram, spot->locator);
        wsjtx_add_integer(datagram, spot->power_dbm);
    } else {
        wsjtx_add_integer(datagram, spot->hz - spot->dial_hz);
        wsjtx_add_text(datagram, (char[]){spot->mode->slots->sign, '\0'});
        wsjtx_add_text(datagram, spot->message);
        wsjtx_add_flag(datagram, false); /* it is doubtful */
    }
    wsjtx_add_flag(datagram, false); /* it is from a recording */
}

void wsjtx_close(const char *id, struct datagram *datagram)
{
    wsjtx_begin(datagram, WSJTX_CLOSE, id);
}
