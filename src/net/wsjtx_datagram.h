/* The frame of a datagram in WSJT-X's UDP protocol, schema 2, and the types of its fields. */
#pragma once

#include "net/address.h"
#include "net/datagram.h"

#define WSJTX_USUAL_PLACE LOOPBACK ":2237"

enum wsjtx_type {
    WSJTX_HEARTBEAT,
    WSJTX_STATUS,
    WSJTX_DECODE,
    WSJTX_QSO_LOGGED = 5,
    WSJTX_CLOSE,
    WSJTX_BEACON_DECODE = 10,
    WSJTX_LOGGED_ADIF = 12
};

/* `id` names the program that sends it. */
void wsjtx_begin(struct datagram *datagram, enum wsjtx_type type, const char *id);

void wsjtx_add_text(struct datagram *datagram, const char *text);
void wsjtx_add_integer(struct datagram *datagram, int64_t number);
void wsjtx_add_flag(struct datagram *datagram, bool flag);
void wsjtx_add_real(struct datagram *datagram, double number);
void wsjtx_add_time_of_day(struct datagram *datagram, double utc_s);
void wsjtx_add_date_and_time(struct datagram *datagram, double utc_s);
