/* The auxi chunk, in which HDSDR and its like give a WAV's centre frequency and its times. */
#pragma once

#include "audio/facts.h"

enum { AUXI_BYTES = 164, AUXI_NEEDED_BYTES = 36 };

/* Learns only what is plausible, since other programs put other things under this name. */
void auxi_read(const uint8_t body[AUXI_NEEDED_BYTES], struct facts *facts);

/* A start of 0 is unknown. */
void auxi_make(uint32_t center_hz, double start_utc_s, double length_s, uint8_t body[AUXI_BYTES]);
