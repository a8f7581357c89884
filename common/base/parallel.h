/* Threads: a parallel loop, and a pool that keeps its tasks in order.
 * A task that calls fail() ends the process, as does a thread that cannot be started. */
#ifndef PHASEKIT_BASE_PARALLEL_H
#define PHASEKIT_BASE_PARALLEL_H

#include <stddef.h>

enum { PARALLEL_MAX_THREADS = 1024 };

unsigned parallel_cpu_count(void);

/* Calls `body` once for each index below `count`, on up to `threads` threads, and waits.
 * `worker`, below `threads`, tells the threads apart, for scratch space. */
void parallel_for(size_t count, unsigned threads,
                  void (*body)(void *context, size_t index, unsigned worker), void *context);

typedef struct OrderedPool OrderedPool;

/* `work` runs on a worker. `finish` then runs on the submitting thread, inside a later call of the
 * pool, in the order of submission; it takes the task back. With 0 workers both run at once. */
OrderedPool *ordered_pool_new(unsigned workers,
                              void (*work)(void *context, void *task, unsigned worker),
                              void (*finish)(void *context, void *task), void *context);
/* Waits while a few tasks per worker are unfinished, which bounds memory. */
void ordered_pool_submit(OrderedPool *pool, void *task);
void ordered_pool_drain(OrderedPool *pool);
/* Drains first. */
void ordered_pool_free(OrderedPool *pool);

#endif
