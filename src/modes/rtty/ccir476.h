/* The code of SITOR and NAVTEX: the 35 words of seven bits that have four ones. They are Baudot's
 * 32 codes and three signals. In mode B each goes out twice: in a DX slot, and in the RX slot five
 * slots later. */
#pragma once

#include "modes/rtty/baudot.h"

enum { SITOR_BITS = 7, SITOR_BAUD = 100, SITOR_REPEAT_SLOTS = 5 };
/* The codes that follow Baudot's. Phasing is RQ in DX and alpha in RX; alpha in both is the end. */
enum { SITOR_ALPHA = BAUDOT_CODES, SITOR_BETA, SITOR_RQ, SITOR_CODES };

/* By code. The lowest bit goes first, and a one is the higher tone. */
extern const uint8_t sitor_words[SITOR_CODES];

/* Alpha over and over, read from any bit, is one of seven words. */
bool sitor_may_be_alpha(unsigned code);
