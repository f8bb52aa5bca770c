#include "channel/room.h"

#include "dsp/random.h"

#include <stdlib.h>

/* The first reflection travels 1.7 m further than the direct sound. */
static const double FIRST_REFLECTION_S = 0.005;
/* Far more than any receiver's bandwidth can resolve, so that their sum is Gaussian. */
static const double REFLECTIONS_PER_S = 1500;

struct room {
    float *past; /* newest first from `now`, and stored twice over so that no read wraps */
    size_t length, now, count;
    struct reflection {
        size_t delay;
        float gain;
    } reflections[];
};

struct room *room_create(double reverberation_s, int rate_hz, uint64_t seed,
                         struct failure *failure)
{
    size_t count = (size_t)ceil(reverberation_s * REFLECTIONS_PER_S);
    struct room *room = allocate(1, sizeof *room + count * sizeof *room->reflections, failure);
    if (!room)
        return NULL;
    struct random random = {seed};
    double energy = 0;
    for (size_t i = 0; i < count; i++) {
        double late_s = ((double)i + random_uniform(&random)) / REFLECTIONS_PER_S;
        double gain = pow(10, -3.0 * (double)i / (double)count);
        room->reflections[i].delay = (size_t)((FIRST_REFLECTION_S + late_s) * rate_hz);
        room->reflections[i].gain = (float)(random_bits(&random) & 1 ? gain : -gain);
        energy += gain * gain;
    }
    for (size_t i = 0; i < count; i++)
        room->reflections[i].gain /= (float)sqrt(energy);
    room->count = count;
    room->length = room->reflections[count - 1].delay + 1;
    room->past = allocate(2 * room->length, sizeof *room->past, failure);
    if (room->past)
        return room;
    room_destroy(room);
    return NULL;
}

void room_destroy(struct room *room)
{
    if (room)
        free(room->past);
    free(room);
}

float room_next(struct room *room, float sample)
{
    room->now = (room->now ? room->now : room->length) - 1;
    float *past = room->past + room->now;
    past[0] = past[room->length] = sample;
    for (size_t i = 0; i < room->count; i++)
        sample += room->reflections[i].gain * past[room->reflections[i].delay];
    return sample * (float)M_SQRT1_2;
}
