#include "modes/families.h"
#include "modes/receiver.h"
#include "modes/slots/decoder.h"

#define DECLARE(name) extern const struct receiver_class name##_receiver;
#define DECLARE_DECODERS(name) extern const struct slot_decoder name##_decoders[];
#define DECODERS(name) name##_decoders,
#define ADDRESS(name) &name##_receiver,
#define NONE(name) NULL,

FAMILY_TABLE(DECLARE, DECLARE_DECODERS)

const struct receiver_class *const family_receivers[FAMILY_COUNT] = {FAMILY_TABLE(ADDRESS, NONE)};

const struct receiver_class *receiver_of(const struct family *family)
{
    for (size_t i = 0; i < FAMILY_COUNT; i++)
        if (families[i] == family)
            return family_receivers[i];
    return NULL;
}

const struct slot_decoder *slot_decoder_of(const struct mode *mode)
{
    static const struct slot_decoder *const decoders[FAMILY_COUNT] = {FAMILY_TABLE(NONE, DECODERS)};
    for (size_t i = 0; i < FAMILY_COUNT; i++)
        if (families[i] == mode->family && decoders[i])
            return &decoders[i][mode - mode->family->modes];
    return NULL;
}
