/* Speaks as WSJT-X does to maps and loggers: a heartbeat, and each slot's messages between a status
 * that says "decoding" and one that does not. A status gives the dial and the mode of what follows.
 */

#include "base/utc.h"
#include "cmd/hamspot/udp_link.h"
#include "cmd/hamspot/wsjtx_messages.h"

#include <inttypes.h>

static const char ID[] = "hamspot";
static const double HEARTBEAT_S = 15;
static const double BATCH_GAP_S = 0.3; /* a decoder prints a slot's messages together */

struct wsjtx {
    struct udp_link link;
    double heartbeat_due_s;
    bool is_decoding;
    struct heard latest; /* whose dial and mode the last status gave */
    double batch_end_s;
};

static bool takes(const struct heard *spot)
{
    return spot->mode->slots;
}

static void describe(const struct target *target, const struct heard *spot,
                     char text[DESCRIPTION_SIZE])
{
    char time[UTC_TEXT_SIZE], mode[MODE_NAME_SIZE];
    (void)target;
    format_text(text, DESCRIPTION_SIZE,
                "%s %s, dial %" PRId64 " + %" PRId64 " Hz, %d dB, %.1f s: %s",
                utc_format(spot->utc_s, UTC_TIME, time), network_name(spot->mode, mode),
                spot->dial_hz, spot->hz - spot->dial_hz, spot->snr_db, spot->dt_s, spot->message);
}

static bool open_client(struct target *target, double now_s, struct failure *failure)
{
    struct wsjtx *client = target->state;
    (void)failure;
    client->heartbeat_due_s = now_s;
    udp_link_open(&client->link, target);
    return true;
}

static bool send_heartbeat(struct wsjtx *client, double now_s)
{
    struct datagram datagram;
    wsjtx_heartbeat(ID, &datagram);
    if (!udp_link_send(&client->link, &datagram, now_s))
        return false;
    client->heartbeat_due_s = now_s + HEARTBEAT_S;
    return true;
}

static bool send_status(struct target *target, const struct heard *spot, bool is_decoding,
                        double now_s)
{
    struct wsjtx *client = target->state;
    struct datagram datagram;
    wsjtx_status(ID, target->reporter, spot, is_decoding, &datagram);
    bool is_sent = udp_link_send(&client->link, &datagram, now_s);
    client->is_decoding = is_decoding && is_sent;
    return is_sent;
}

static bool send_spot(struct target *target, const struct heard *spot, double now_s)
{
    struct wsjtx *client = target->state;
    struct datagram datagram;
    bool continues = client->is_decoding && spot->mode == client->latest.mode &&
                     spot->dial_hz == client->latest.dial_hz;
    if (!continues && !send_status(target, spot, true, now_s))
        return false;
    client->latest = *spot;
    client->batch_end_s = now_s + BATCH_GAP_S;
    wsjtx_decode(ID, spot, &datagram);
    return udp_link_send(&client->link, &datagram, now_s);
}

static bool tend(struct target *target, double now_s)
{
    struct wsjtx *client = target->state;
    if (!udp_link_tend(&client->link, now_s) ||
        (now_s >= client->heartbeat_due_s && !send_heartbeat(client, now_s)))
        return false;
    while (target->held_count > 0) {
        if (!send_spot(target, target->held, now_s))
            return false;
        target_release(target, 1);
        target_note_sent(target, 1);
    }
    if (client->is_decoding && (now_s >= client->batch_end_s || target->is_ending))
        send_status(target, &client->latest, false, now_s);
    return false;
}

static bool close_client(struct target *target)
{
    struct wsjtx *client = target->state;
    struct datagram datagram;
    wsjtx_close(ID, &datagram);
    if (client->link.fd >= 0)
        udp_link_send(&client->link, &datagram, 0);
    return udp_link_close(&client->link);
}

const struct target_class wsjtx_target = {
    .name = "wsjtx",
    .synopsis = "--wsjtx[=SERVER]",
    .help = "as WSJT-X does, to a map or logger (" LOOPBACK ":2237)",
    .usual_place = LOOPBACK ":2237",
    .state_size = sizeof(struct wsjtx),
    .settle = target_settle_address,
    .takes = takes,
    .describe = describe,
    .open = open_client,
    .tend = tend,
    .close = close_client,
};
