#include "modes/families.h"
#include "modes/receiver.h"

#define DECLARE(name) extern const struct receiver_class name##_receiver;
#define NOTHING(name)
#define ADDRESS(name) &name##_receiver,
#define NONE(name) NULL,

FAMILY_TABLE(DECLARE, NOTHING)

const struct receiver_class *const family_receivers[FAMILY_COUNT] = {FAMILY_TABLE(ADDRESS, NONE)};

const struct receiver_class *receiver_of(const struct family *family)
{
    for (size_t i = 0; i < FAMILY_COUNT; i++)
        if (families[i] == family)
            return family_receivers[i];
    return NULL;
}
