/* The stamps in a KiwiSDR's WAV: before each data chunk, the GPS time of its first sample.
 *
 * The first stamp is useless, so the rate and the start come from a line through those that follow
 * within the source's look-ahead, which is about 1.3 s. The week comes from the file's name. */
#pragma once

#include "audio/byte_source.h"
#include "audio/facts.h"
#include "audio/pcm.h"

/* The source is at the first sample, with `data_bytes` before the second stamp. Takes nothing from
 * it, and learns nothing from stamps that are not good. */
void kiwi_read_stamps(struct byte_source *source, uint64_t data_bytes,
                      const struct pcm_layout *layout, struct facts *facts);
