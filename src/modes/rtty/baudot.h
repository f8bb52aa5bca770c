/* The teleprinter alphabet: 32 codes, each a letter or a figure according to the last shift. */
#pragma once

#include "modes/rtty/settings.h"

enum { BAUDOT_BITS = 5, BAUDOT_CODES = 32 };
enum { BAUDOT_LF = 0x02, BAUDOT_SPACE = 0x04, BAUDOT_CR = 0x08 };
enum { BAUDOT_FIGS = 0x1B, BAUDOT_LTRS = 0x1F };
enum baudot_shift { SHIFT_LETTERS, SHIFT_FIGURES, SHIFT_COUNT };

static inline bool baudot_is_blank(unsigned code)
{
    return code == BAUDOT_SPACE || code == BAUDOT_CR || code == BAUDOT_LF;
}

/* 0 for the null code and the two shifts. */
uint32_t baudot_character(unsigned code, enum baudot_shift shift, enum baudot_alphabet alphabet);

/* -1 if that shift does not have it. */
int baudot_code(uint32_t character, enum baudot_shift shift, enum baudot_alphabet alphabet);

/* Minus the log of how often a code occurs. No letter or digit is made to look rare, or call signs
 * would suffer. */
float baudot_cost(unsigned code, enum baudot_shift shift);
