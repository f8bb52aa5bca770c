/* The bext chunk of a broadcast WAV (EBU Tech 3285), in which a field recorder gives its time. */
#pragma once

#include "audio/facts.h"

/* As far as the last field that is read. */
enum { BEXT_BYTES = 346 };

/* Learns nothing unless both the date and the time are possible. `rate_hz` is the WAV's. */
void bext_read(const uint8_t body[BEXT_BYTES], int rate_hz, struct facts *facts);
