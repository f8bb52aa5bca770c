/* The modes by name. A family is the modes that share a folder, a sender and a receiver. */
#pragma once

#include "base/common.h"

enum family { FAMILY_PSK, FAMILY_RTTY, FAMILY_CW, FAMILY_HELL, FAMILY_WSPR, FAMILY_COUNT };
#define FAMILY_BIT(family) (1U << (family))
#define ALL_FAMILIES (FAMILY_BIT(FAMILY_COUNT) - 1)

/* RTTY's polarity, or the direction in which QPSK turns. */
enum sense { SENSE_UNKNOWN, SENSE_NORMAL, SENSE_REVERSE };

struct mode {
    const char *name;
    double baud; /* PSK */
    enum family family;
    bool quadrature;
};

enum { MODE_COUNT = 12, MODE_LIST_SIZE = 128 };
extern const struct mode modes[MODE_COUNT];

/* In any case, and psk31 for bpsk31; NULL if there is none. */
const struct mode *mode_named(const char *name);

/* Sets of modes are masks of these bits. */
unsigned mode_bit(const struct mode *mode);
unsigned modes_of_family(enum family family);

/* The names of the modes of these families, for a message. Returns `list`. */
const char *list_modes(unsigned families, char list[MODE_LIST_SIZE]);
