#include "console/playout.h"

#include "base/system.h"
#include "rig/spec.h"

#include <stdlib.h>
#include <string.h>

/* Some devices have no clock, and take all that they are given. This keeps them to real time, and
 * leaves a real card room to run fast. */
static const double FARTHEST_AHEAD_S = 0.6;

bool playout_open(struct playout *playout, const struct card_config *config,
                  struct failure *failure)
{
    *playout = (struct playout){.card = config ? card_open(config, failure) : NULL};
    return playout->card || !config;
}

void playout_close(struct playout *playout)
{
    card_close(playout->card);
    free(playout->queue);
    *playout = (struct playout){0};
}

static void enqueue(void *context, const float *samples, size_t count)
{
    struct playout *playout = context;
    if (playout->first > 0) {
        playout->end -= playout->first;
        memmove(playout->queue, playout->queue + playout->first, playout->end * sizeof *samples);
        playout->first = 0;
    }
    if (playout->end + count > playout->size) {
        size_t size = 2 * (playout->end + count);
        float *larger = realloc(playout->queue, size * sizeof *samples);
        playout->out_of_memory |= !larger;
        if (!larger)
            return;
        playout->queue = larger;
        playout->size = size;
    }
    memcpy(playout->queue + playout->end, samples, count * sizeof *samples);
    playout->end += count;
}

struct audio_sink playout_sink(struct playout *playout)
{
    return (struct audio_sink){enqueue, .context = playout};
}

static double elapsed_s(const struct playout *playout)
{
    return playout->written_s > 0 ? monotonic_s() - playout->started_s : 0;
}

static size_t room(struct playout *playout)
{
    double room_s = elapsed_s(playout) + FARTHEST_AHEAD_S - playout->written_s;
    double card_s = playout->card ? card_room_s(playout->card) : room_s;
    return (size_t)(CLAMP(MIN(room_s, card_s), 0, FARTHEST_AHEAD_S) * PLAYOUT_RATE_HZ);
}

bool playout_is_hungry(struct playout *playout)
{
    return !playout->out_of_memory && room(playout) > playout->end - playout->first;
}

static bool play(struct playout *playout, const float *samples, size_t count,
                 struct failure *failure)
{
    if (playout->written_s == 0)
        playout->started_s = monotonic_s();
    playout->written_s += (double)count / PLAYOUT_RATE_HZ;
    return !playout->card || card_write(playout->card, samples, count, failure);
}

bool playout_feed(struct playout *playout, bool pads, struct failure *failure)
{
    static const float silence[PLAYOUT_RATE_HZ];
    size_t space = room(playout), count = MIN(space, playout->end - playout->first);
    if (playout->out_of_memory)
        return fail(failure, "there is not enough memory to transmit");
    if (space > 0 || playout->taken_s == 0)
        playout->taken_s = monotonic_s();
    if (count > 0) {
        if (!play(playout, playout->queue + playout->first, count, failure))
            return false;
        playout->first += count;
        playout->sound_ends_s = playout->written_s;
    }
    return !pads || play(playout, silence, space - count, failure);
}

double playout_stall_s(const struct playout *playout)
{
    return monotonic_s() - MAX(playout->taken_s, playout->started_s + PTT_START_S);
}

double playout_silence_s(struct playout *playout)
{
    double played_s = playout->written_s - (playout->card ? card_queued_s(playout->card) : 0);
    double clock_s = elapsed_s(playout);
    return playout->first < playout->end ? -1 : MIN(played_s, clock_s) - playout->sound_ends_s;
}
