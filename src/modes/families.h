/* The table of families. It is the only shared code that names one. */
#pragma once

#include "modes/family.h"

/* Each row's folder defines NAME_family. One that a scanner can find defines NAME_receiver too, and
 * one that comes in slots NAME_decoders, a row for each mode. The first mode of the first is the
 * usual one. */
#define FAMILY_TABLE(SCANNED, SLOTTED)                                                             \
    SCANNED(psk)                                                                                   \
    SCANNED(rtty)                                                                                  \
    SCANNED(cw)                                                                                    \
    SCANNED(hell)                                                                                  \
    SLOTTED(wspr)                                                                                  \
    SLOTTED(ft8)

#define FAMILY_ROW(name) ROW_OF_##name,
enum { FAMILY_TABLE(FAMILY_ROW, FAMILY_ROW) FAMILY_COUNT };

extern const struct family *const families[FAMILY_COUNT];

/* In the same order; NULL for a family that comes in slots. They are kept out of the descriptors
 * so that a modulator links no receiver. */
extern const struct receiver_class *const family_receivers[FAMILY_COUNT];

const struct receiver_class *receiver_of(const struct family *family);

/* NULL if the mode has no slots. */
const struct slot_decoder *slot_decoder_of(const struct mode *mode);

/* In any case; NULL if there is none. */
const struct family *family_named(const char *name);
