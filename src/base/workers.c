#include "base/workers.h"

#include "base/system.h"

#include <sched.h>
#include <stdlib.h>
#include <string.h>

struct workers {
    pthread_t threads[MOST_THREADS];
    int started;
    pthread_mutex_t lock; /* over all that follows */
    pthread_cond_t begun, done;
    worker_task *task;
    void *context;
    size_t count, next, unfinished;
    bool stopping;
};

int core_count(void)
{
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? MIN(CPU_COUNT(&cores), MOST_THREADS)
                                                           : 1;
}

/* With the lock held, which it lets go during each task. */
static void take_turns(struct workers *workers)
{
    while (workers->next < workers->count) {
        size_t index = workers->next++;
        pthread_mutex_unlock(&workers->lock);
        workers->task(workers->context, index);
        pthread_mutex_lock(&workers->lock);
        if (--workers->unfinished == 0)
            pthread_cond_signal(&workers->done);
    }
}

static void *work(void *context)
{
    struct workers *workers = context;
    pthread_mutex_lock(&workers->lock);
    for (take_turns(workers); !workers->stopping; take_turns(workers))
        pthread_cond_wait(&workers->begun, &workers->lock);
    pthread_mutex_unlock(&workers->lock);
    return NULL;
}

struct workers *workers_create(int threads, struct failure *failure)
{
    struct workers *workers = allocate(1, sizeof *workers, failure);
    if (!workers)
        return NULL;
    *workers = (struct workers){.lock = PTHREAD_MUTEX_INITIALIZER,
                                .begun = PTHREAD_COND_INITIALIZER,
                                .done = PTHREAD_COND_INITIALIZER};
    for (; workers->started < MIN(threads, MOST_THREADS) - 1; workers->started++) {
        int error = start_thread(&workers->threads[workers->started], work, workers);
        if (error) {
            fail(failure, "cannot start a thread: %s; give fewer with --threads", strerror(error));
            workers_destroy(workers);
            return NULL;
        }
    }
    return workers;
}

void workers_destroy(struct workers *workers)
{
    if (!workers)
        return;
    pthread_mutex_lock(&workers->lock);
    workers->stopping = true;
    pthread_cond_broadcast(&workers->begun);
    pthread_mutex_unlock(&workers->lock);
    for (int i = 0; i < workers->started; i++)
        pthread_join(workers->threads[i], NULL);
    free(workers);
}

void workers_run(struct workers *workers, worker_task *task, void *context, size_t count)
{
    if (!workers || count < 2) {
        for (size_t index = 0; index < count; index++)
            task(context, index);
        return;
    }
    pthread_mutex_lock(&workers->lock);
    workers->task = task;
    workers->context = context;
    workers->count = workers->unfinished = count;
    workers->next = 0;
    pthread_cond_broadcast(&workers->begun);
    take_turns(workers);
    while (workers->unfinished > 0)
        pthread_cond_wait(&workers->done, &workers->lock);
    pthread_mutex_unlock(&workers->lock);
}
