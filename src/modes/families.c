#include "modes/families.h"

#include "modes/cw/cw.h"
#include "modes/hell/hell.h"
#include "modes/psk/psk.h"
#include "modes/rtty/rtty.h"
#include "modes/wspr/wspr.h"

const struct sender_class *const family_senders[FAMILY_COUNT] = {[FAMILY_PSK] = &psk_sender,
                                                                 [FAMILY_RTTY] = &rtty_sender,
                                                                 [FAMILY_CW] = &cw_sender,
                                                                 [FAMILY_HELL] = &hell_sender,
                                                                 [FAMILY_WSPR] = &wspr_sender};

const struct receiver_class *const family_receivers[FAMILY_COUNT] = {[FAMILY_PSK] = &psk_receiver,
                                                                     [FAMILY_RTTY] = &rtty_receiver,
                                                                     [FAMILY_CW] = &cw_receiver,
                                                                     [FAMILY_HELL] =
                                                                         &hell_receiver};

const struct receiver_class *const text_receivers[FAMILY_COUNT] = {
    [FAMILY_PSK] = &psk_receiver, [FAMILY_RTTY] = &rtty_receiver, [FAMILY_CW] = &cw_receiver};
