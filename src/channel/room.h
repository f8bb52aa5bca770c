/* A room between a loudspeaker and a microphone: the direct sound, then reverberation.
 *
 * The reverberation is velvet noise: one reflection of random sign at a random moment in each short
 * interval, under an envelope that falls by 60 dB in the reverberation time. It carries as much
 * energy as the direct sound, as at the critical distance. The power gain is 1 on average over
 * frequency; at any one pitch it may be well above or below that. */
#pragma once

#include "base/failure.h"

struct room *room_create(double reverberation_s, int rate_hz, uint64_t seed,
                         struct failure *failure);
void room_destroy(struct room *room);

float room_next(struct room *room, float sample);
