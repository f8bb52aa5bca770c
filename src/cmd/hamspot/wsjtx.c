/* Speaks as WSJT-X does to maps and loggers: a heartbeat, and each slot's messages between a status
 * that says "decoding" and one that does not. A status gives the dial and the mode of what follows.
 *
 * GridTracker keeps a roster for each program id, and wipes it when that id changes its band or
 * mode. So each band and mode is an instance with an id of its own, from its first spot on. */

#include "base/dial.h"
#include "base/utc.h"
#include "cmd/hamspot/udp_link.h"
#include "cmd/hamspot/wsjtx_messages.h"
#include "net/wsjtx_datagram.h"

#include <inttypes.h>
#include <string.h>

static const double HEARTBEAT_S = 15;
static const double BATCH_GAP_S = 0.3; /* a decoder prints a slot's messages together */
enum { ID_SIZE = 48, MOST_INSTANCES = 64 };

struct instance {
    char id[ID_SIZE];
    double heartbeat_due_s;
    bool is_decoding;
    struct heard latest; /* whose dial and mode the last status gave */
    double batch_end_s;
};

struct wsjtx {
    struct udp_link link;
    struct instance instances[MOST_INSTANCES];
    size_t instance_count;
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
    (void)now_s;
    (void)failure;
    udp_link_open(&client->link, target);
    return true;
}

static bool keep_alive(struct wsjtx *client, struct instance *instance, double now_s)
{
    struct datagram datagram;
    if (now_s < instance->heartbeat_due_s)
        return true;
    wsjtx_heartbeat(instance->id, &datagram);
    if (!udp_link_send(&client->link, &datagram, now_s))
        return false;
    instance->heartbeat_due_s = now_s + HEARTBEAT_S;
    return true;
}

static bool send_status(struct target *target, struct instance *instance, bool is_decoding,
                        double now_s)
{
    struct wsjtx *client = target->state;
    struct datagram datagram;
    wsjtx_status(instance->id, target->reporter, &instance->latest, is_decoding, &datagram);
    bool is_sent = udp_link_send(&client->link, &datagram, now_s);
    instance->is_decoding = is_decoding && is_sent;
    return is_sent;
}

static void send_close(struct wsjtx *client, const struct instance *instance, double now_s)
{
    struct datagram datagram;
    wsjtx_close(instance->id, &datagram);
    udp_link_send(&client->link, &datagram, now_s);
}

/* Outside the amateur bands, each megahertz counts as a band. */
static void name_instance(const struct heard *spot, char id[ID_SIZE])
{
    char mode[MODE_NAME_SIZE];
    const char *band = amateur_band((double)spot->dial_hz);
    if (*band)
        format_text(id, ID_SIZE, "hamspot - %s", band);
    else
        format_text(id, ID_SIZE, "hamspot - %" PRId64 "MHz", spot->dial_hz / 1000000);
    append_text(id, ID_SIZE, " %s", network_name(spot->mode, mode));
}

/* If there is no room for a new one, that which has been quiet for longest is closed. */
static struct instance *instance_for(struct wsjtx *client, const struct heard *spot, double now_s)
{
    struct instance fresh = {.heartbeat_due_s = now_s}, *place = client->instances;
    name_instance(spot, fresh.id);
    for (size_t i = 0; i < client->instance_count; i++) {
        struct instance *instance = &client->instances[i];
        if (strcmp(instance->id, fresh.id) == 0)
            return instance;
        if (instance->batch_end_s < place->batch_end_s)
            place = instance;
    }
    if (client->instance_count < MOST_INSTANCES)
        place = &client->instances[client->instance_count++];
    else
        send_close(client, place, now_s);
    *place = fresh;
    return place;
}

static bool send_spot(struct target *target, const struct heard *spot, double now_s)
{
    struct wsjtx *client = target->state;
    struct instance *instance = instance_for(client, spot, now_s);
    struct datagram datagram;
    bool continues = instance->is_decoding && spot->dial_hz == instance->latest.dial_hz;
    instance->latest = *spot;
    instance->is_decoding = continues;
    instance->batch_end_s = now_s + BATCH_GAP_S;
    if (!keep_alive(client, instance, now_s) ||
        (!continues && !send_status(target, instance, true, now_s)))
        return false;
    wsjtx_decode(instance->id, spot, &datagram);
    return udp_link_send(&client->link, &datagram, now_s);
}

static bool tend(struct target *target, double now_s)
{
    struct wsjtx *client = target->state;
    if (!udp_link_tend(&client->link, now_s))
        return false;
    while (target->held_count > 0) {
        if (!send_spot(target, target->held, now_s))
            return false;
        target_release(target, 1);
        target_note_sent(target, 1);
    }
    for (size_t i = 0; i < client->instance_count; i++) {
        struct instance *instance = &client->instances[i];
        if (instance->is_decoding && (now_s >= instance->batch_end_s || target->is_ending))
            send_status(target, instance, false, now_s);
        if (!keep_alive(client, instance, now_s))
            break;
    }
    return false;
}

static bool close_client(struct target *target)
{
    struct wsjtx *client = target->state;
    for (size_t i = 0; i < client->instance_count && client->link.fd >= 0; i++)
        send_close(client, &client->instances[i], 0);
    return udp_link_close(&client->link);
}

const struct target_class wsjtx_target = {
    .name = "wsjtx",
    .synopsis = "--wsjtx[=SERVER]",
    .help = "as WSJT-X does, to a map or logger (" WSJTX_USUAL_PLACE ")",
    .usual_place = WSJTX_USUAL_PLACE,
    .state_size = sizeof(struct wsjtx),
    .settle = target_settle_address,
    .takes = takes,
    .describe = describe,
    .open = open_client,
    .tend = tend,
    .close = close_client,
};
