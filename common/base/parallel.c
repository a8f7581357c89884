#include "common/base/parallel.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/number.h"

enum { TASKS_PER_WORKER = 3 };

typedef struct {
    pthread_t thread;
    void *shared;
    unsigned number;
} Worker;

unsigned parallel_cpu_count(void)
{
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) != 0)
        return 1;
    return (unsigned)min_u64((uint64_t)CPU_COUNT(&allowed), PARALLEL_MAX_THREADS);
}

static Worker *start_workers(unsigned count, void *(*run)(void *), void *shared)
{
    Worker *workers = xcalloc(count, sizeof *workers);
    for (unsigned i = 0; i < count; i++) {
        workers[i] = (Worker){.shared = shared, .number = i};
        int error = pthread_create(&workers[i].thread, NULL, run, &workers[i]);
        if (error)
            fail(NULL, "cannot start a thread: %s; lower -j", strerror(error));
    }
    return workers;
}

static void join_workers(Worker *workers, unsigned count)
{
    for (unsigned i = 0; i < count; i++)
        pthread_join(workers[i].thread, NULL);
    free(workers);
}

typedef struct {
    atomic_size_t next;
    size_t count;
    void (*body)(void *context, size_t index, unsigned worker);
    void *context;
} Loop;

static void *run_loop(void *argument)
{
    const Worker *worker = argument;
    Loop *loop = worker->shared;
    for (size_t index; (index = atomic_fetch_add(&loop->next, 1)) < loop->count;)
        loop->body(loop->context, index, worker->number);
    return NULL;
}

void parallel_for(size_t count, unsigned threads,
                  void (*body)(void *context, size_t index, unsigned worker), void *context)
{
    Loop loop = {.count = count, .body = body, .context = context};
    unsigned others = (unsigned)max_u64(min_u64(threads, count), 1) - 1;
    Worker *workers = start_workers(others, run_loop, &loop);
    run_loop(&(Worker){.shared = &loop, .number = others});
    join_workers(workers, others);
}

typedef struct {
    void *task;
    bool done;
} Slot;

struct OrderedPool {
    pthread_mutex_t lock;
    pthread_cond_t task_waiting, task_done;
    Slot *ring;
    size_t slots, submitted, started, finished;
    bool closing;
    Worker *workers;
    unsigned worker_count;
    void (*work)(void *context, void *task, unsigned worker);
    void (*finish)(void *context, void *task);
    void *context;
};

static void *serve_pool(void *argument)
{
    const Worker *worker = argument;
    OrderedPool *pool = worker->shared;
    pthread_mutex_lock(&pool->lock);
    while (!pool->closing) {
        if (pool->started == pool->submitted) {
            pthread_cond_wait(&pool->task_waiting, &pool->lock);
            continue;
        }
        Slot *slot = &pool->ring[pool->started++ % pool->slots];
        pthread_mutex_unlock(&pool->lock);
        pool->work(pool->context, slot->task, worker->number);
        pthread_mutex_lock(&pool->lock);
        slot->done = true;
        pthread_cond_signal(&pool->task_done);
    }
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

OrderedPool *ordered_pool_new(unsigned workers,
                              void (*work)(void *context, void *task, unsigned worker),
                              void (*finish)(void *context, void *task), void *context)
{
    OrderedPool *pool = xmalloc(sizeof *pool);
    *pool = (OrderedPool){.lock = PTHREAD_MUTEX_INITIALIZER,
                          .task_waiting = PTHREAD_COND_INITIALIZER,
                          .task_done = PTHREAD_COND_INITIALIZER,
                          .slots = (size_t)workers * TASKS_PER_WORKER + 1,
                          .worker_count = workers,
                          .work = work,
                          .finish = finish,
                          .context = context};
    pool->ring = xcalloc(pool->slots, sizeof *pool->ring);
    pool->workers = start_workers(workers, serve_pool, pool);
    return pool;
}

/* Finishes the tasks that are ready, and waits until at most `allowed` are left. */
static void finish_tasks(OrderedPool *pool, size_t allowed)
{
    pthread_mutex_lock(&pool->lock);
    while (pool->finished < pool->submitted) {
        const Slot *oldest = &pool->ring[pool->finished % pool->slots];
        if (oldest->done) {
            pool->finished++;
            pthread_mutex_unlock(&pool->lock);
            pool->finish(pool->context, oldest->task);
            pthread_mutex_lock(&pool->lock);
        } else if (pool->submitted - pool->finished > allowed) {
            pthread_cond_wait(&pool->task_done, &pool->lock);
        } else {
            break;
        }
    }
    pthread_mutex_unlock(&pool->lock);
}

void ordered_pool_submit(OrderedPool *pool, void *task)
{
    if (pool->worker_count == 0) {
        pool->work(pool->context, task, 0);
        pool->finish(pool->context, task);
        return;
    }
    finish_tasks(pool, pool->slots - 1);
    pthread_mutex_lock(&pool->lock);
    pool->ring[pool->submitted++ % pool->slots] = (Slot){.task = task};
    pthread_cond_signal(&pool->task_waiting);
    pthread_mutex_unlock(&pool->lock);
}

void ordered_pool_drain(OrderedPool *pool)
{
    finish_tasks(pool, 0);
}

void ordered_pool_free(OrderedPool *pool)
{
    ordered_pool_drain(pool);
    pthread_mutex_lock(&pool->lock);
    pool->closing = true;
    pthread_cond_broadcast(&pool->task_waiting);
    pthread_mutex_unlock(&pool->lock);
    join_workers(pool->workers, pool->worker_count);
    free(pool->ring);
    free(pool);
}
