#include "base/conveyor.h"

#include "base/system.h"

#include <stdlib.h>
#include <string.h>

/* The input passes in pieces of at most this share of its ring, so that both threads can work. */
enum { PIECES = 16 };

struct conveyor {
    struct conveyor_config config;
    pthread_t thread;
    size_t packed;        /* floats of the parcel in hand */
    pthread_mutex_t lock; /* over all that follows */
    pthread_cond_t changed;
    uint64_t put, used;     /* floats of input */
    uint64_t sealed, taken; /* parcels */
    bool input_ended, ended;
    float rings[]; /* of the input, and then of the parcels */
};

static float *parcel(struct conveyor *conveyor, uint64_t number)
{
    const struct conveyor_config *config = &conveyor->config;
    return conveyor->rings + config->input_size + number % config->parcels * config->parcel_size;
}

/* How many of `count` floats go in one piece, from a place in the stream. */
static size_t piece(const struct conveyor *conveyor, uint64_t place, uint64_t count)
{
    size_t size = conveyor->config.input_size;
    return (size_t)MIN(MIN(count, size / PIECES / 2 * 2), size - place % size);
}

static void *run(void *context)
{
    struct conveyor *conveyor = context;
    const struct conveyor_config *config = &conveyor->config;
    pthread_mutex_lock(&conveyor->lock);
    while (!conveyor->ended) {
        while (conveyor->used == conveyor->put && !conveyor->input_ended)
            pthread_cond_wait(&conveyor->changed, &conveyor->lock);
        size_t count = piece(conveyor, conveyor->used, conveyor->put - conveyor->used);
        pthread_mutex_unlock(&conveyor->lock);
        config->make(config->context, conveyor->rings + conveyor->used % config->input_size, count);
        pthread_mutex_lock(&conveyor->lock);
        conveyor->used += count;
        conveyor->ended = count == 0;
        pthread_cond_broadcast(&conveyor->changed);
    }
    pthread_mutex_unlock(&conveyor->lock);
    return NULL;
}

struct conveyor *conveyor_create(const struct conveyor_config *config, struct failure *failure)
{
    size_t floats = config->input_size + config->parcels * config->parcel_size;
    struct conveyor *conveyor = allocate(1, sizeof *conveyor + floats * sizeof(float), failure);
    if (!conveyor)
        return NULL;
    *conveyor = (struct conveyor){
        .config = *config, .lock = PTHREAD_MUTEX_INITIALIZER, .changed = PTHREAD_COND_INITIALIZER};
    int error = start_thread(&conveyor->thread, run, conveyor);
    if (!error)
        return conveyor;
    fail(failure, "cannot start a thread: %s; give --threads 1", strerror(error));
    free(conveyor);
    return NULL;
}

void conveyor_pack(struct conveyor *conveyor, const float *samples, size_t count)
{
    const struct conveyor_config *config = &conveyor->config;
    for (size_t length; count > 0; samples += length, count -= length) {
        float *in_hand = parcel(conveyor, conveyor->sealed);
        length = MIN(count, config->parcel_size - conveyor->packed);
        memcpy(in_hand + conveyor->packed, samples, length * sizeof *samples);
        if ((conveyor->packed += length) < config->parcel_size)
            continue;
        config->seal(config->context, in_hand);
        conveyor->packed = 0;
        pthread_mutex_lock(&conveyor->lock);
        conveyor->sealed++;
        pthread_cond_broadcast(&conveyor->changed);
        while (conveyor->sealed - conveyor->taken == config->parcels)
            pthread_cond_wait(&conveyor->changed, &conveyor->lock);
        pthread_mutex_unlock(&conveyor->lock);
    }
}

/* With the lock held. Returns false if no parcel is ready. */
static bool take_parcel(struct conveyor *conveyor)
{
    const struct conveyor_config *config = &conveyor->config;
    if (conveyor->taken == conveyor->sealed)
        return false;
    pthread_mutex_unlock(&conveyor->lock);
    config->take(config->context, parcel(conveyor, conveyor->taken), config->parcel_size);
    pthread_mutex_lock(&conveyor->lock);
    conveyor->taken++;
    pthread_cond_broadcast(&conveyor->changed);
    return true;
}

static void take_or_wait(struct conveyor *conveyor)
{
    if (!take_parcel(conveyor))
        pthread_cond_wait(&conveyor->changed, &conveyor->lock);
}

void conveyor_put(struct conveyor *conveyor, const float *samples, size_t count)
{
    size_t size = conveyor->config.input_size;
    pthread_mutex_lock(&conveyor->lock);
    for (size_t length; count > 0; samples += length, count -= length) {
        length = piece(conveyor, conveyor->put, count);
        while (conveyor->put + length - conveyor->used > size)
            take_or_wait(conveyor);
        memcpy(conveyor->rings + conveyor->put % size, samples, length * sizeof *samples);
        conveyor->put += length;
        pthread_cond_broadcast(&conveyor->changed);
    }
    pthread_mutex_unlock(&conveyor->lock);
}

void conveyor_catch_up(struct conveyor *conveyor)
{
    pthread_mutex_lock(&conveyor->lock);
    while (conveyor->used < conveyor->put || conveyor->taken < conveyor->sealed)
        take_or_wait(conveyor);
    pthread_mutex_unlock(&conveyor->lock);
}

void conveyor_finish(struct conveyor *conveyor)
{
    pthread_mutex_lock(&conveyor->lock);
    conveyor->input_ended = true;
    pthread_cond_broadcast(&conveyor->changed);
    while (!conveyor->ended || conveyor->taken < conveyor->sealed)
        take_or_wait(conveyor);
    pthread_mutex_unlock(&conveyor->lock);
    pthread_join(conveyor->thread, NULL);
    conveyor->config.take(conveyor->config.context, parcel(conveyor, conveyor->sealed),
                          conveyor->packed);
    free(conveyor);
}
