/* The family's receiver: it hands an estimate to the one of its two parts that can copy it, and
 * reads messages in what is printed. */

#include "modes/rtty/balloon.h"
#include "modes/rtty/baudot.h"
#include "modes/rtty/bulletin_reader.h"
#include "modes/rtty/identify.h"
#include "modes/rtty/naming.h"
#include "modes/rtty/rtty.h"

#include <stdlib.h>

struct chosen {
    const struct receiver_class *class;
    void *receiver;
    bool is_ascii;
    union {
        struct balloon_reader balloons;
        struct bulletin_reader bulletins;
    };
};

static void *create(struct afc *afc, const struct estimate *estimate,
                    const struct receiver_config *config, struct squelch *squelch,
                    struct failure *failure)
{
    const struct fsk_reading *reading = (const void *)&estimate->start;
    struct chosen *chosen = allocate(1, sizeof *chosen, failure);
    if (!chosen)
        return NULL;
    chosen->is_ascii = !reading->is_sitor && reading->framing->bits != BAUDOT_BITS;
    if (!chosen->is_ascii) {
        chosen->bulletins.is_sitor = reading->is_sitor;
        chosen->bulletins.squelch = squelch;
    }
    chosen->class = reading->is_sitor ? &sitor_receiver : &start_stop_receiver;
    chosen->receiver = chosen->class->create(afc, estimate, config, squelch, failure);
    if (chosen->receiver)
        return chosen;
    free(chosen);
    return NULL;
}

static void destroy(void *receiver)
{
    struct chosen *chosen = receiver;
    chosen->class->destroy(chosen->receiver);
    free(chosen);
}

static void step(void *receiver)
{
    struct chosen *chosen = receiver;
    chosen->class->step(chosen->receiver);
}

static void finish(void *receiver)
{
    struct chosen *chosen = receiver;
    chosen->class->finish(chosen->receiver);
}

static void report(const void *receiver, struct signal_report *report)
{
    const struct chosen *chosen = receiver;
    chosen->class->report(chosen->receiver, report);
}

static const struct message *read_message(void *receiver, const struct heard_byte *heard)
{
    struct chosen *chosen = receiver;
    return chosen->is_ascii ? (heard ? read_balloon(&chosen->balloons, heard->byte) : NULL)
                            : read_bulletin(&chosen->bulletins, heard);
}

const struct receiver_class rtty_receiver = {.family = &rtty_family,
                                             .is_pinned = rtty_is_pinned,
                                             .peak_range_hz = RTTY_MOST_SHIFT_HZ / 2.0,
                                             .hang_s = 4,
                                             .turnover_s = 0.7,
                                             .identify = rtty_identify,
                                             .assume = rtty_assume,
                                             .create = create,
                                             .destroy = destroy,
                                             .step = step,
                                             .finish = finish,
                                             .report = report,
                                             .read_message = read_message};
