/* The auxi chunk, in which HDSDR and its like give a WAV's centre frequency, or its dial, and its
 * times. */
#pragma once

#include "audio/auxi_xml.h"
#include "audio/pcm.h"

enum { AUXI_BYTES = 164 };

/* Learns only what is plausible, since other programs put other things under this name. `facts`
 * holds what the file's name has told, and the layout is the WAV's. The body is zeros after `size`.
 */
void auxi_read(const uint8_t body[LONGEST_AUXI_BYTES], size_t size, const struct pcm_layout *layout,
               struct facts *facts);

/* A start of 0 is unknown. */
void auxi_make(uint32_t center_hz, double start_utc_s, double length_s, uint8_t body[AUXI_BYTES]);
