/* The datagrams in which WSJT-X tells other programs what it hears: schema 2 of its UDP protocol.
 * `id` names the program that sends them. */
#pragma once

#include "cmd/hamspot/heard.h"
#include "net/datagram.h"

void wsjtx_heartbeat(const char *id, struct datagram *datagram);

/* Of a station that only listens, with the dial and the slot mode of `spot`. */
void wsjtx_status(const char *id, const struct reporter *reporter, const struct heard *spot,
                  bool is_decoding, struct datagram *datagram);

/* A Decode, or for a beacon's message a WSPRDecode. */
void wsjtx_decode(const char *id, const struct heard *spot, struct datagram *datagram);

void wsjtx_close(const char *id, struct datagram *datagram);
