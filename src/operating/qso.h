/* Contacts in a mode with slots: a sequencer, joined to the band's activity and to a transceiver.
 *
 * Just before each of our slots, it has the decoder finish what it has heard, and waits for that.
 * If the decoder is slow, the answer starts late and without its first symbols. Past the mode's
 * limit for that, it waits no longer. Nothing is sent unless the operator has asked for it. */
#pragma once

#include "modes/slots/sequencer.h"
#include "operating/activity.h"
#include "station/contact.h"
#include "station/slot_player.h"
#include "station/transceiver.h"

enum { ANY_SLOTS = -1, EVEN_SLOTS, ODD_SLOTS };

struct qso_config {
    const struct mode *mode;
    const struct config *settings; /* they may change at any time */
    struct transceiver *transceiver;
    const struct card_class *cards;
    const char *device; /* NULL to send to nowhere */
};

struct qso {
    struct qso_config config;
    struct activity activity;
    struct sequencer sequencer;

    /* Its owner may set these. Unless it is held, each contact starts on a clear frequency. */
    double freq_hz;
    bool holds_freq;
    int parity; /* of our slots */

    char free_text[SLOT_TEXT_SIZE]; /* that waits for our next slot; or empty */
    unsigned contacts;              /* counts those that have been begun */
    double began_utc_s,
        completed_utc_s;             /* of the latest; 0 until it has a partner, or is complete */
    int64_t paused_slot, taken_slot; /* the last of our slots for which each was done */
    struct slot_player player;
    unsigned under_way; /* the transceiver's count for our transmission, or 0 */
    enum exchange_step step_on_air;
    bool is_listed; /* in the activity, once it has been keyed */
};

/* The transceiver's hearing is to lead to `activity`. NULL is a failure. */
struct qso *qso_create(const struct qso_config *config, struct failure *failure);
void qso_destroy(struct qso *qso);

/* What the operator can ask for; see sequencer.h. The text of a CQ may be NULL. Any other text that
 * the mode can carry is sent once. */
bool qso_call_cq(struct qso *qso, const char *text, struct failure *failure);
bool qso_call(struct qso *qso, const char *call, struct failure *failure);
bool qso_answer(struct qso *qso, const struct spot *spot, struct failure *failure);
bool qso_choose(struct qso *qso, enum exchange_step step, struct failure *failure);
bool qso_send_text(struct qso *qso, const char *text, struct failure *failure);

/* A message that is on the air in the other slots is stopped. */
void qso_set_parity(struct qso *qso, int parity);

/* At once. */
void qso_stop(struct qso *qso);

/* After each of the transceiver's steps, whose own failures are not told again. */
bool qso_step(struct qso *qso, struct failure *failure);

bool qso_is_busy(const struct qso *qso);

/* The free text, or else the sequencer's next message, which is put in `text`. */
const char *qso_next_text(const struct qso *qso, char text[SLOT_TEXT_SIZE]);

/* The next of our slots in which a message could still begin. */
int64_t qso_next_slot(const struct qso *qso);

/* Fills in what it knows of the latest contact, apart from the frequency. */
void qso_describe(const struct qso *qso, struct contact *contact);
